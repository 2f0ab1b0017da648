// What a search for a substring is given. Generated code finds each member by its offsetof.
#pragma once

#include <array>

#include "engine/plan/constants/rare_bytes.hpp"
#include "runtime/text/unicode.h"

namespace pj {

struct SubstringNeedle {
  // How much a kernel does about case. Each does what the one before does too.
  enum class Folding : uint8_t {
    None,
    Masks,      // ignores some bits of each byte
    Marks,      // notices a longer spelling near a candidate
    OneLonger,  // and one among the rare bytes
    TwoLonger,
    Spellings  // rejects what only the masks admit
  };

  // Each variant has a kernel of its own.
  struct Variant {
    Folding folding = Folding::None;
    bool has_three = false;  // rare bytes, rather than two
    bool is_wide = false;    // it verifies Needle::longest bytes, rather than `narrow`

    static constexpr size_t narrow = 16;
    static constexpr unsigned count = 4 * (static_cast<unsigned>(Folding::Spellings) + 1);

    static Variant numbered(unsigned number) {
      return {static_cast<Folding>(number >> 2), (number & 1) != 0, (number & 2) != 0};
    }
    [[nodiscard]] unsigned number() const {
      return static_cast<unsigned>(folding) << 2 | (has_three ? 1 : 0) | (is_wide ? 2 : 0);
    }
    [[nodiscard]] size_t width() const { return is_wide ? Needle::longest : narrow; }
  };

  // A test for each of the bytes that are verified.
  struct ByteTests {
    std::array<uint8_t, Needle::longest> masks{};
    std::array<uint8_t, Needle::longest> values{};

    void set(size_t offset, ByteTest test) {
      masks[offset] = test.mask;
      values[offset] = test.value;
    }
  };

  // The text is not empty, and is as for Needle.
  SubstringNeedle(std::string_view text, int64_t option);

  Variant variant;
  bool is_cut = false;  // it is longer than what is verified, so a match is undecided
  int64_t size = 0;
  std::array<RareByte, RareBytes::most_together> together{};
  std::array<RareByte, RareBytes::most_longer> longer{};
  ByteTests bytes;
  ByteTests marks;
  // For the characters that have a choice of spellings: each one's first byte, the first bytes of
  // those with more than so many, and a way to spell them all.
  std::array<uint64_t, PJ_MAX_CHARACTER_BYTES> longer_than{};
  std::array<ByteTests, PJ_MAX_CASE_VARIANTS> spellings{};
};

}  // namespace pj
