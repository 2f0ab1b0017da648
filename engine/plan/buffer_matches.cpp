// A position's row is found through two levels of signposts: the offset of every 16th row, and
// every 8th of those. Each level is a loop of its own, since one loop would be a chain of steps too
// long for the processor to overlap its rounds.
#include "engine/plan/buffer_matches.hpp"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace pj {
namespace {

constexpr int posts_between = 8;
constexpr int near_count = chunk_rows / group_rows;
constexpr int far_count = near_count / posts_between;

// How many of `count` ascending offsets, from `first` on, are not beyond the position.
template <int count>
inline PJ_ALWAYS_INLINE int count_before(const void* offsets, int64_t first, int32_t position) {
#ifdef __SSE2__
  const char* start = static_cast<const char*>(offsets) + first * sizeof(int32_t);
  const auto beyond = [&](int part) PJ_ALWAYS_INLINE {
    return _mm_cmpgt_epi32(load<__m128i>(start, part), _mm_set1_epi32(position));
  };
  const __m128i low = _mm_packs_epi32(beyond(0), beyond(1));
  const __m128i high = count == 16 ? _mm_packs_epi32(beyond(2), beyond(3)) : _mm_set1_epi8(-1);
  return std::countr_zero(_mm_movemask_epi8(_mm_packs_epi16(low, high)) | 1U << 16);
#else
  int total = 0;
  for (int i = 0; i < count; i++) total += load<int32_t>(offsets, first + i) <= position ? 1 : 0;
  return total;
#endif
}

}  // namespace

void BufferMatches::mark_rows(Cpu cpu, const KernelInput& input, int rows, KernelResult& result) {
  if (count == 0) return;
  call_for(cpu, [this, rows, &result, offsets = input.values, total = count,
                 size = needle_bytes]() PJ_ALWAYS_INLINE {
    std::array<int32_t, near_count> near;
    near.fill(INT32_MAX);
    for (int post = 0; post * group_rows < rows; post++)
      near[post] = load<int32_t>(offsets, int64_t{post} * group_rows);

    using Lanes = int32_t __attribute__((vector_size(spare * sizeof(int32_t))));
    std::fill_n(&positions[total], spare, 0);
    for (int i = 0; i < total; i += spare) {
      Lanes some;
      std::memcpy(&some, &positions[i], sizeof some);
      Lanes far = Lanes{} + (far_count - 1);
#pragma GCC unroll 16
      for (size_t post = 1; post < far_count; post++) far += near[post * posts_between] > some;
      far *= posts_between;
      std::memcpy(&places[i], &far, sizeof far);
    }
    for (int i = 0; i < total; i++) {
      places[i] =
          (places[i] + count_before<posts_between>(near.data(), places[i], positions[i]) - 1) *
          group_rows;
    }
    for (int i = 0; i < total; i++)
      places[i] += count_before<group_rows>(offsets, places[i], positions[i]) - 1;
    for (int i = 0; i < total; i++) {
      const int32_t row = places[i];
      const bool fits = positions[i] + size <= load<int32_t>(offsets, row + 1);
      (are_undecided[i] ? result.undecided : result.truth).add_if(fits, row);
    }
  });
}

}  // namespace pj
