// The two tests of a search for a constant needle: a cheap one at many positions at once, and a
// full one at a position that passed it.
#pragma once

#include "codegen/emit/emitter.hpp"
#include "codegen/substring/rare_bytes.hpp"
#include "engine/ir/node.hpp"

namespace pj {

class NeedleFinder {
 public:
  static constexpr int window = 64;

  // Both are i1. Where the text neither matches nor is undecided, the search goes on.
  struct Verdict {
    Val matches;
    Val is_undecided;
  };

  NeedleFinder(Emitter& code, Node match);

  [[nodiscard]] size_t size() const { return needle_.bytes.size(); }

  // A bit for each position of a window where the needle may begin.
  [[nodiscard]] Val candidates(Val at) const;
  [[nodiscard]] Verdict verify(Val candidate) const;

  // How many bytes each of the two reads from the position that it is given.
  [[nodiscard]] int32_t window_read_bytes() const {
    return static_cast<int32_t>(window + rare_bytes_.together.back().offset);
  }
  [[nodiscard]] int32_t verified_bytes() const { return static_cast<int32_t>(width_); }

 private:
  [[nodiscard]] Val passing(Val text, const std::vector<ByteTest>& tests) const;
  [[nodiscard]] bool is_seen(const Needle::Character& character) const;
  [[nodiscard]] Val is_well_spelled(Val text) const;
  [[nodiscard]] Val has_longer_spelling(Val text) const;

  Emitter& code_;
  Needle needle_;
  RareBytes rare_bytes_;
  size_t width_;  // of the vector that verifies
};

}  // namespace pj
