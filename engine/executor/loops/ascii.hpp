// Whether bytes and characters are the same thing in a part of a text.
#pragma once

#include "engine/base/overread.hpp"

namespace pj {

[[gnu::always_inline]] inline bool is_ascii_part(const char* start, int64_t size) {
  Block seen{};
  for (; size > block_bytes; size -= block_bytes, start += block_bytes) seen |= peek<Block>(start);
  return (bits_of(seen) | (bits_of(peek<Block>(start)) & ((uint64_t{1} << size) - 1))) == 0;
}

}  // namespace pj
