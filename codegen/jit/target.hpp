// The processor that code is generated for.
#pragma once

#include <string>

#include "engine/base/cpu.hpp"

namespace pj {

struct Target {
  std::string triple;
  std::string cpu;
  std::string tuning;
  std::string features;
  unsigned vector_bytes = 16;
  bool has_avx2 = false;
  bool has_ssse3 = false;
};

const Target& target_for(Cpu cpu);

}  // namespace pj
