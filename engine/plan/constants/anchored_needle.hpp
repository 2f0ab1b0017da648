// What a test for a prefix, a suffix or a whole text is given. Generated code finds each member by
// its offsetof.
#pragma once

#include <array>

#include "engine/plan/constants/needle.hpp"

namespace pj {

struct AnchoredNeedle {
  static constexpr int quad_bytes = 4;
  static constexpr int most_quads = Needle::longest / quad_bytes;

  // Each variant has a prebuilt kernel of its own.
  struct Variant {
    int quads = 1;  // that it looks at
    bool from_end = false;
    bool has_marks = false;

    static constexpr unsigned count = 4 * 5;

    static Variant numbered(unsigned number) {
      return {1 << (number >> 2), (number & 1) != 0, (number & 2) != 0};
    }
    // Of one that looks at no fewer quads.
    [[nodiscard]] unsigned number() const;
  };

  // A ByteTest for each of four bytes, and another for the marks of longer spellings.
  struct Quad {
    uint32_t masks = 0;
    uint32_t values = 0;
    uint32_t mark_masks = 0;
    uint32_t mark_values = 0x01010101 * no_byte.value;
  };

  // `option` is that of Match. `checks_spellings` says that the kernel itself rejects what only the
  // masks admit.
  AnchoredNeedle(const Needle& needle, int64_t option, bool checks_spellings);

  Variant variant;
  int32_t size = 0;
  int32_t most_size = INT32_MAX;  // of a match, in the needle's own spelling
  int32_t most_size_in_any_spelling = INT32_MAX;
  int32_t is_inexact = 0;                // every bit is set if a text that passes is undecided
  std::array<Quad, most_quads> quads{};  // from the anchor on
};

}  // namespace pj
