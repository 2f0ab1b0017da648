// Whether bytes and characters are the same thing in a part of a text.
#pragma once

#include "engine/base/cpu.hpp"
#include "engine/base/overread.hpp"
#include "engine/plan/kernel_call.hpp"

namespace pj {

[[gnu::always_inline]] inline bool is_ascii_part(const char* start, int64_t size) {
  Block seen{};
  for (; size > block_bytes; size -= block_bytes, start += block_bytes) seen |= peek<Block>(start);
  return (bits_of(seen) | (bits_of(peek<Block>(start)) & ((uint64_t{1} << size) - 1))) == 0;
}

// The same for all the rows of an input at once. False too unless they follow each other in memory.
inline bool are_all_ascii(const KernelInput& texts, int rows, Cpu cpu) {
  if (texts.bytes == nullptr || texts.row_bytes == 0) return false;
  const char* start = texts.bytes + load<int32_t>(texts.values, 0);
  const char* end = texts.bytes + load<int32_t>(texts.limits, rows - 1);
  return call_for(cpu, [=]() PJ_ALWAYS_INLINE {
    constexpr ptrdiff_t at_once = 1024;
    uint8_t seen = 0;
    for (const char* at = start; at < end && seen < 0x80;) {
      for (const char* stop = at + std::min(at_once, end - at); at < stop; at++) seen |= *at;
    }
    return seen < 0x80;
  });
}

}  // namespace pj
