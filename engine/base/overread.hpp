// Reads that may pass the edge of a text, where whoever hands it over has made sure of room.
#pragma once

#include <cstdint>

#include "runtime/core/bytes.h"

// A sanitizer would report them, though nothing is made of what lies beyond.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define PJ_UNCHECKED __attribute__((noinline, no_sanitize("address", "thread")))
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define PJ_UNCHECKED __attribute__((noinline, no_sanitize("address", "thread")))
#endif
#endif
#ifndef PJ_UNCHECKED
#define PJ_UNCHECKED [[gnu::always_inline]]
#endif

namespace pj {

using Block = unsigned char __attribute__((vector_size(PJ_VECTOR_BYTES)));
constexpr int block_bytes = sizeof(Block);

template <typename Value>
PJ_UNCHECKED inline Value peek(const char* at) {
  struct [[gnu::packed, gnu::may_alias]] Unaligned {
    Value value;
  };
  return reinterpret_cast<const Unaligned*>(at)->value;
}

// The top bit of each byte of a block, or of a comparison of blocks.
[[gnu::always_inline]] inline uint64_t bits_of(auto block) {
  return pj_vector_mask(reinterpret_cast<pj_vector>(block));
}

// The same for what `test` makes of each of some blocks in a row.
template <int blocks>
[[gnu::always_inline]] inline uint64_t bits_from(const char* at, const auto& test) {
  uint64_t bits = 0;
#pragma GCC unroll 4
  for (int i = 0; i < blocks; i++)
    bits |= bits_of(test(at + ptrdiff_t{i} * block_bytes)) << i * block_bytes;
  return bits;
}

// For any count that is not negative.
[[gnu::always_inline]] inline uint64_t low_bits(int64_t count) {
  return ((uint64_t{1} << (count & 63)) - 1) | -static_cast<uint64_t>(count > 63);
}

}  // namespace pj
