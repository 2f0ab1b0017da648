// The library is built for every x86-64 processor. Its few hot loops are built once more for AVX2.
#pragma once

#define PJ_ALWAYS_INLINE __attribute__((always_inline))

namespace pj {

#ifdef __x86_64__
template <typename Loop>
[[gnu::target("avx2,bmi,bmi2,popcnt")]] auto with_avx2(const Loop& loop) {
  return loop();
}
#endif

// Calls a lambda that is PJ_ALWAYS_INLINE.
template <typename Loop>
auto with_wide_vectors(const Loop& loop) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) return with_avx2(loop);
#endif
  return loop();
}

}  // namespace pj
