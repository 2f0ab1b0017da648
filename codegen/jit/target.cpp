#include "codegen/jit/target.hpp"

namespace pj {
namespace {

unsigned vector_bytes_on_avx2 = 32;

}  // namespace

Target target_for(Cpu cpu) {
  Target target{cpu};
  if (cpu >= Cpu::Sse42) target.features = "+ssse3,+sse4.1,+sse4.2,+popcnt";
  if (cpu >= Cpu::Avx2) {
    target.features += ",+avx2,+bmi,+bmi2,+lzcnt";
    target.register_bytes = 32;
    target.vector_bytes = vector_bytes_on_avx2;
  }
  if (cpu >= Cpu::Avx512) {
    target.features += ",+avx512f,+avx512bw,+avx512dq,+avx512vl,+evex512";
    target.register_bytes = target.vector_bytes = 64;
  }
  return target;
}

void use_wide_vectors_on_avx2() { vector_bytes_on_avx2 = 64; }

}  // namespace pj
