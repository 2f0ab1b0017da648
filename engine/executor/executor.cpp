#include "engine/executor/executor.hpp"

#include <algorithm>

#include "engine/plan/buffer_matches.hpp"

namespace pj {

Executor::Executor(const CompiledPlan& compiled, pj_context& context, Cpu cpu)
    : workspace_{compiled, context, cpu} {
  size_t bytes = 0;
  for (const Kernel& kernel : compiled.plan.kernels) {
    const bool finds_matches = kernel.kind == PlanNode::Kind::SubstringByBuffer;
    bytes = std::max(bytes, finds_matches ? sizeof(BufferMatches) : kernel_scratch_bytes);
  }
  workspace_.scratch = std::make_unique_for_overwrite<uint64_t[]>(bytes / sizeof(uint64_t));
  workspace_.counts.resize(compiled.plan.node_count);
  root_ = make_state(compiled.plan.root, workspace_);
}

}  // namespace pj
