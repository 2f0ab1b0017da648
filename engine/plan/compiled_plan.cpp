#include "engine/plan/compiled_plan.hpp"

namespace pj {

double CompiledPlan::compile_seconds() const {
  double total = first_compile_seconds;
  for (const DeferredKernel& kernel : deferred) {
    if (kernel.ready != nullptr) total += kernel.compile_seconds;
  }
  return total;
}

size_t CompiledPlan::bytes() const {
  constexpr size_t usual_kernel_bytes = 24 << 10;
  size_t total = code->bytes + sites.size() * sizeof(pj_site) + plan.node_count * sizeof(PlanNode);
  for (const Kernel& kernel : plan.kernels) {
    total +=
        (kernel.keys ? kernel.keys->bytes() : 0) + (kernel.is_deferred ? usual_kernel_bytes : 0);
  }
  return total;
}

}  // namespace pj
