// A plan with its native code.
#pragma once

#include "engine/plan/deferred_stage.hpp"

namespace pj {

struct CompiledPlan {
  Plan plan;
  std::unique_ptr<Code> code;
  std::vector<pj_site> sites;
  const Options* options = nullptr;
  mutable std::vector<DeferredKernel> deferred;  // for each kernel
  double first_compile_seconds = 0;

  [[nodiscard]] double compile_seconds() const;
  [[nodiscard]] size_t bytes() const;
};

// LLVM ends the process when an allocation fails, so it is started only with ample room.
void require_room_for_llvm();

std::unique_ptr<CompiledPlan> compile_plan(Builder& builder, Node root, bool for_rows);

// About how long compile_plan would take.
double estimate_compile_nanoseconds(Node root);

}  // namespace pj
