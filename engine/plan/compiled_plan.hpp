// A plan with its native code. Any number of threads may share one.
#pragma once

#include "engine/plan/backend.hpp"

namespace pj {

struct CompiledPlan {
  Plan plan;
  std::unique_ptr<Code> code;  // null if all that it needs is prebuilt
  std::vector<pj_site> sites;  // for the row functions
  double compile_seconds = 0;

  [[nodiscard]] size_t bytes() const;
};

}  // namespace pj
