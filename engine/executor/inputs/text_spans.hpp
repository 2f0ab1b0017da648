// Turns views and spans of text into starts and sizes that a kernel can read past without a fault.
#pragma once

#include "engine/base/cpu.hpp"
#include "engine/plan/kernel_call.hpp"

namespace pj {

// Sizes and positions in a kernel are 32 bits wide, and must not overflow when it adds its
// overread.
constexpr int64_t longest_text = int64_t{1} << 30;

// The place may be anywhere.
inline void prefetch(const void* base, int64_t distance) {
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(base) + distance));
}

// With room for any overread.
const char* empty_text();

struct TextSpans {
  alignas(64) std::array<const char*, chunk_rows> starts;
  alignas(64) std::array<int32_t, chunk_rows> sizes;
  alignas(64) std::array<char, 8192> refuge;  // for copies of texts at an edge
};

struct SpanRequest {
  const pj_column& column;
  int64_t first;
  int count;
  int padded_count;
  const SelectionVector* rows;  // or null, for `count` rows in order
  Overread overread;
  Cpu cpu;
};

// A valid row that is malformed, huge, or too near the edge of its memory joins `unsafe_to_read`;
// it gets an empty text, as the padding does.
void find_spans(const SpanRequest& request, const RowSet& valid, TextSpans& spans,
                RowSet& unsafe_to_read);

}  // namespace pj
