// Presents text that lies in one buffer as 32-bit offsets, which a kernel can read past without a
// fault. Arrow's own offsets usually serve as they are.
#pragma once

#include "engine/executor/inputs/text_spans.hpp"

namespace pj {

struct TextOffsets {
  alignas(64) std::array<int32_t, chunk_rows + group_rows> begins;
  alignas(64) std::array<int32_t, chunk_rows> ends;  // only for listed rows
};

// For the layouts with offsets. A valid row that is too near the edge of its memory joins
// `unsafe_to_read`, and so do all if the offsets are malformed or too far apart.
void present_offsets(const SpanRequest& request, const RowSet& valid, TextOffsets& offsets,
                     KernelInput& input, RowSet& unsafe_to_read);

// For all the rows of a chunk in a layout with views. False unless their texts follow each other in
// one buffer, away from its edges.
bool present_adjacent_views(const SpanRequest& request, TextOffsets& offsets, KernelInput& input);

}  // namespace pj
