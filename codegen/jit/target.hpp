// The processor that code is generated for.
#pragma once

#include <string>

#include "engine/base/cpu.hpp"

namespace pj {

struct Target {
  Cpu cpu = Cpu::Baseline;
  unsigned register_bytes = 16;
  unsigned vector_bytes = 16;  // that the emitters work in, which only tests make more than that
  std::string features{};      // as LLVM names them
};

Target target_for(Cpu cpu);

// For tests, before they compile: AVX2 gets the shapes of AVX-512, which LLVM splits in two.
void use_wide_vectors_on_avx2();

}  // namespace pj
