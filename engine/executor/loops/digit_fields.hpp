// Gathers digits from known places of a text into eight fields of up to four digits.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <span>

#include "engine/base/cpu.hpp"
#include "engine/base/overread.hpp"

#ifdef __x86_64__
#include <tmmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace pj {

// By how much each byte passes its limit.
PJ_ALWAYS_INLINE inline Block excess(Block bytes, Block limits) {
#ifdef __x86_64__
  return Block(_mm_subs_epu8(__m128i(bytes), __m128i(limits)));
#else
  return (bytes - limits) & Block(bytes > limits);
#endif
}

PJ_ALWAYS_INLINE inline bool is_zero(Block bytes) { return bits_of(bytes == 0) == 0xffff; }

// The bytes at some places of a block. A place with its top bit set gives 0.
#ifdef __x86_64__
constexpr bool baseline_can_shuffle = false;
[[gnu::target("ssse3")]] inline Block shuffled(Block bytes, Block places) {
  return Block(_mm_shuffle_epi8(__m128i(bytes), __m128i(places)));
}
#elif defined(__aarch64__)
constexpr bool baseline_can_shuffle = true;
inline Block shuffled(Block bytes, Block places) { return vqtbl1q_u8(bytes, places); }
#else
constexpr bool baseline_can_shuffle = false;
Block shuffled(Block bytes, Block places);
#endif

using Fields = std::array<uint32_t, 8>;

// A field is two pairs of digits. Each pair has a most, and the first is worth `weight` times the
// second.
struct FieldScale {
  int16_t weight = 100;
  std::array<int16_t, 2> most{99, 99};
};
using FieldScales = std::array<FieldScale, Fields().size()>;

class DigitPlaces {
 public:
  static constexpr int field_digits = 4;

  // For each digit of each field, its place in the text.
  using Wanted = std::array<std::optional<uint8_t>, field_digits * Fields().size()>;

  // Nothing if the digits of four fields lie further apart than two blocks.
  static std::optional<DigitPlaces> of(const Wanted& wanted) {
    DigitPlaces made;
    for (int half = 0; half < 2; half++) {
      const auto own = std::span(wanted).subspan(size_t{block_bytes} * half, block_bytes);
      uint8_t start = UINT8_MAX;
      for (const auto& place : own) start = std::min(start, place.value_or(UINT8_MAX));
      made.starts_[half] = start == UINT8_MAX ? 0 : start;
      made.shuffles_[half].fill(Block{} + nowhere);
      for (int i = 0; i < block_bytes; i++) {
        const std::optional<uint8_t> place = own[i];
        if (!place) continue;
        if (*place - start >= 2 * block_bytes) return std::nullopt;
        made.shuffles_[half][(*place - start) / block_bytes][i] = (*place - start) % block_bytes;
      }
    }
    return made;
  }

  // False if a pair passes its most.
  template <bool can_shuffle>
  PJ_ALWAYS_INLINE bool read(const char* text, const FieldScales& scales, Fields& fields) const {
    using Pairs = int16_t __attribute__((vector_size(block_bytes)));
    using Quads = int32_t __attribute__((vector_size(block_bytes)));
    Pairs too_large{};
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++) {
      const char* start = text + starts_[half];
      const Block digits = (pick<can_shuffle>(start, shuffles_[half][0]) |
                            pick<can_shuffle>(start + block_bytes, shuffles_[half][1])) &
                           0x0f;
      const Pairs pairs = (Pairs(digits) & 0xff) * 10 + (Pairs(digits) >> 8);
      const FieldScale* own = &scales[field_digits * half];
      too_large |= pairs > Pairs{own[0].most[0], own[0].most[1], own[1].most[0], own[1].most[1],
                                 own[2].most[0], own[2].most[1], own[3].most[0], own[3].most[1]};
      const Pairs weights{own[0].weight, 1, own[1].weight, 1, own[2].weight, 1, own[3].weight, 1};
#ifdef __x86_64__
      const auto sums = Quads(_mm_madd_epi16(__m128i(pairs), __m128i(weights)));
#else
      const Quads sums = (Quads(pairs * weights) & 0xffff) + (Quads(pairs) >> 16);
#endif
      std::memcpy(&fields[field_digits * half], &sums, sizeof sums);
    }
    return bits_of(too_large) == 0;
  }

 private:
  static constexpr uint8_t nowhere = 0x80;

  template <bool can_shuffle>
  PJ_ALWAYS_INLINE static Block pick(const char* block, Block places) {
    const auto bytes = peek<Block>(block);
    if constexpr (can_shuffle) return shuffled(bytes, places);
    Block picked{};
    for (int i = 0; i < block_bytes; i++) picked[i] = bytes[places[i] % block_bytes];
    return picked & Block(places != nowhere);
  }

  std::array<std::array<Block, 2>, 2> shuffles_{};
  std::array<uint8_t, 2> starts_{};
};

// Asks for the digits of a text from `end` back, so that the last becomes the digit before `last`.
inline void want_digits(DigitPlaces::Wanted& wanted, size_t last, size_t end, size_t count) {
  for (size_t i = 1; i <= count; i++) wanted.at(last - i) = static_cast<uint8_t>(end - i);
}

}  // namespace pj
