// The processor that code is generated for.
#pragma once

#include <string>

#include "predjit/predjit.h"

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

// The host, less what the cap forbids.
const Target& target_for(predjit_cpu cap);

}  // namespace pj
