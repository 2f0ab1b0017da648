// A plan with its native code.
#pragma once

#include "engine/plan/deferred_stage.hpp"

namespace pj {

struct Kernel {
  Plan plan;
  std::unique_ptr<Code> code;
  std::vector<pj_site> sites;
  const Options* options = nullptr;
  mutable std::vector<DeferredStage> deferred;  // for each stage
  double first_compile_seconds = 0;

  [[nodiscard]] double compile_seconds() const;
  [[nodiscard]] size_t bytes() const;
};

// LLVM ends the process when an allocation fails, so it is started only with ample room.
void require_room_for_llvm();

std::unique_ptr<Kernel> make_kernel(Builder& builder, Node root, bool for_rows);

// About how long make_kernel would take.
double estimate_compile_nanoseconds(Node root);

}  // namespace pj
