// Finds bytes 64 at a time, as the bits of a word, with the widest vectors that the processor has.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <utility>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "engine/base/cpu.hpp"

namespace pj::cli {

inline constexpr size_t window_bytes = 64;

// What every processor can do.
struct Baseline {
  using Bytes = unsigned char __attribute__((vector_size(16)));

  static uint64_t find(const char* window, unsigned char byte) {
    uint64_t bits = 0;
#pragma GCC unroll 4
    for (size_t at = 0; at < window_bytes; at += sizeof(Bytes)) {
      Bytes part;
      std::memcpy(&part, window + at, sizeof part);
      const auto passed = part == byte;
#ifdef __x86_64__
      bits |= static_cast<uint64_t>(_mm_movemask_epi8(reinterpret_cast<__m128i>(passed))) << at;
#else
      for (size_t i = 0; i < sizeof part; i++)
        bits |= static_cast<uint64_t>(passed[i] & 1) << (at + i);
#endif
    }
    return bits;
  }

  // Each bit tells whether the bits up to it are odd in number.
  static uint64_t running_parity(uint64_t bits) {
#pragma GCC unroll 6
    for (int shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
    return bits;
  }
};

// Tests lower it, to compare the two forms.
inline Cpu scanning_cpu = host_cpu();

#ifdef __x86_64__
struct Avx2 {
  [[gnu::target("avx2")]] static uint64_t find(const char* window, char byte) {
    const auto* halves = reinterpret_cast<const __m256i*>(window);
    const __m256i wanted = _mm256_set1_epi8(byte);
    const uint32_t low =
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves), wanted));
    const uint32_t high =
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(halves + 1), wanted));
    return uint64_t{high} << 32 | low;
  }

  [[gnu::target("pclmul")]] static uint64_t running_parity(uint64_t bits) {
    const __m128i word = _mm_cvtsi64_si128(static_cast<int64_t>(bits));
    return _mm_cvtsi128_si64(_mm_clmulepi64_si128(word, _mm_set1_epi8(-1), 0));
  }
};
#endif

// Calls scan(vectors), compiled for the best kind that can run here.
auto with_vectors(const auto& scan) {
#ifdef __x86_64__
  if (scanning_cpu >= Cpu::Avx2) return call_with_avx2([&] { return scan(Avx2()); });
#endif
  return scan(Baseline());
}

// Calls on_window(bytes, their offset, their count). The last window is padded with zeros.
void for_each_window(std::string_view text, const auto& on_window) {
  size_t at = 0;
  for (; at + window_bytes <= text.size(); at += window_bytes) {
    on_window(text.data() + at, at, window_bytes);
  }
  if (at == text.size()) return;
  char padded[window_bytes] = {};
  on_window(padded, at, text.copy(padded, window_bytes, at));
}

// The bytes of a window that a backslash escapes. `is_escaped` says so of its first byte, and is
// left to say so of the next window's.
inline uint64_t escaped_bytes(uint64_t backslashes, size_t count, bool& is_escaped) {
  uint64_t escaped = std::exchange(is_escaped, false) ? 1 : 0;
  for (backslashes &= ~escaped; backslashes != 0;) {
    const uint64_t first = backslashes & -backslashes;
    escaped |= first << 1;
    backslashes &= ~(first | first << 1);
    is_escaped = first >> (count - 1) != 0;
  }
  return escaped;
}

inline int64_t count_byte(std::string_view text, char byte) {
  return with_vectors([&](auto vectors) {
    int64_t count = 0;
    for_each_window(text, [&](const char* window, size_t, size_t) {
      count += std::popcount(vectors.find(window, byte));
    });
    return count;
  });
}

// LF, CRLF and a lone CR each count once.
inline int64_t count_lines(std::string_view text) {
  return with_vectors([&](auto vectors) {
    int64_t lines = 0;
    uint64_t after_return = 0;
    for_each_window(text, [&](const char* window, size_t, size_t) {
      const uint64_t returns = vectors.find(window, '\r');
      lines +=
          std::popcount(returns | (vectors.find(window, '\n') & ~(returns << 1 | after_return)));
      after_return = returns >> 63;
    });
    return lines;
  });
}

}  // namespace pj::cli
