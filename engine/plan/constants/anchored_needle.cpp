#include "engine/plan/constants/anchored_needle.hpp"

#include <algorithm>
#include <bit>

#include "runtime/core/options.h"

namespace pj {

unsigned AnchoredNeedle::Variant::number() const {
  return std::bit_width(static_cast<unsigned>(quads - 1)) << 2 | (from_end ? 1 : 0) |
         (has_marks ? 2 : 0);
}

AnchoredNeedle::AnchoredNeedle(const Needle& needle, int64_t option, bool checks_spellings)
    : size(static_cast<int32_t>(needle.bytes.size())) {
  variant.from_end = (option & PJ_WHOLE) == PJ_AT_END;
  variant.quads = std::clamp((size + quad_bytes - 1) / quad_bytes, 1, most_quads);
  const auto put = [&](size_t offset, ByteTest test, uint32_t Quad::* masks,
                       uint32_t Quad::* values) {
    const size_t distance = variant.from_end ? size - 1 - offset : offset;
    if (distance >= Needle::longest) return;
    const size_t shift = 8 * ((variant.from_end ? ~distance : distance) % quad_bytes);
    Quad& quad = quads[distance / quad_bytes];
    quad.*masks |= uint32_t{test.mask} << shift;
    quad.*values = (quad.*values & ~(uint32_t{0xff} << shift)) | uint32_t{test.value} << shift;
  };
  for (size_t i = 0; i < needle.bytes.size(); i++)
    put(i, needle.bytes[i], &Quad::masks, &Quad::values);
  bool is_exact = needle.bytes.size() <= Needle::longest;
  for (const Needle::Character& character : needle.characters) {
    is_exact &= checks_spellings || character.spellings.empty();
    if (!character.has_longer()) continue;
    variant.has_marks = true;
    put(character.offset + (variant.from_end ? character.size - 1 : 0),
        variant.from_end ? character.longer_last : character.longer_first, &Quad::mark_masks,
        &Quad::mark_values);
  }
  is_inexact = is_exact ? 0 : -1;
  if ((option & PJ_WHOLE) != PJ_WHOLE) return;
  most_size = size;
  if (!variant.has_marks) most_size_in_any_spelling = size;
}

}  // namespace pj
