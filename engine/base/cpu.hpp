// The one place that asks what the processor can do. The library is built for every processor of
// its architecture; generated code, and the few hot loops that are built twice, go by a level.
#pragma once

#include <algorithm>
#include <cstdint>

#include "predjit/predjit.h"

#define PJ_ALWAYS_INLINE __attribute__((always_inline))

namespace pj {

// The levels of x86-64, from x86-64-v1 to v4. Every other architecture has only the first.
enum class Cpu : uint8_t { Baseline, Sse42, Avx2, Avx512 };

inline Cpu host_cpu() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("x86-64-v3") && __builtin_cpu_supports("pclmul")) {
    return __builtin_cpu_supports("x86-64-v4") ? Cpu::Avx512 : Cpu::Avx2;
  }
  if (__builtin_cpu_supports("x86-64-v2")) return Cpu::Sse42;
#endif
  return Cpu::Baseline;
}

// The host's level, less what the cap forbids.
inline Cpu capped_cpu(predjit_cpu cap) {
  if (cap == PREDJIT_CPU_BASELINE) return Cpu::Baseline;
  return cap == PREDJIT_CPU_AVX2 ? std::min(host_cpu(), Cpu::Avx2) : host_cpu();
}

#ifdef __x86_64__
template <typename Loop>
[[gnu::target("avx2,bmi,bmi2,popcnt,pclmul"), gnu::flatten]] auto call_with_avx2(const Loop& loop) {
  return loop();
}
#endif

// Inlined into its caller, a loop may borrow values from there that keep it from being vectorised.
template <typename Loop>
[[gnu::noinline, gnu::flatten]] auto call_with_baseline(const Loop& loop) {
  return loop();
}

// Calls a lambda that is PJ_ALWAYS_INLINE, in the best build of it that the level allows.
template <typename Loop>
auto call_for([[maybe_unused]] Cpu cpu, const Loop& loop) {
#ifdef __x86_64__
  if (cpu >= Cpu::Avx2) return call_with_avx2(loop);
#endif
  return call_with_baseline(loop);
}

}  // namespace pj
