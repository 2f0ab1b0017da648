// The two tests of a search for a needle: a cheap one at many positions at once, and a full one at
// a position that passed it.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "engine/plan/constants/substring_needle.hpp"

namespace pj {

class NeedleFinder {
 public:
  static constexpr int window = 64;

  // Both are i1. Where the text neither matches nor is undecided, the search goes on.
  struct Verdict {
    Val matches;
    Val is_undecided;
  };

  // `needle` points to a SubstringNeedle of this variant. What the tests need of it is read here.
  NeedleFinder(SubstringNeedle::Variant variant, Val needle);

  [[nodiscard]] Val size() const { return size_; }  // an i64

  // A bit for each position of a window where the needle may begin.
  [[nodiscard]] Val candidates(Val at) const;
  [[nodiscard]] Verdict verify(Val candidate) const;

  // How far the two read beyond the start of a window.
  [[nodiscard]] int32_t read_bytes() const {
    return window + static_cast<int32_t>(variant_.width());
  }

 private:
  struct RareTest {
    Val offset;
    Val masks;
    Val values;
  };

  [[nodiscard]] RareTest read_rare_byte(size_t offset) const;
  [[nodiscard]] Val passing(Val text, size_t tests) const;
  [[nodiscard]] Val is_well_spelled(Val text) const;

  SubstringNeedle::Variant variant_;
  Val needle_;
  Val size_;
  std::vector<RareTest> together_;
  std::vector<RareTest> longer_;
};

}  // namespace pj
