#include "engine/executor/executor.hpp"

#include <algorithm>
#include <utility>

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

void Executor::evaluate_invariants() {
  const CompiledPlan& compiled = workspace_.compiled;
  if (!interpreter_) interpreter_.emplace(compiled.sites.size(), workspace_.context);
  workspace_.invariants.clear();
  for (const Node node : compiled.plan.invariants) {
    pj_value value{};
    pj_begin_row(&workspace_.context);
    const bool succeeded = interpreter_->run(node, {}, value);
    workspace_.invariants.push_back(
        {value.as.integer, succeeded && value.kind == PJ_NULL ? -1 : 0, succeeded ? 0 : -1});
  }
}

void Executor::begin_batch(int64_t rows) {
  workspace_.batch_serial++;
  workspace_.batch_rows = rows;
  const int64_t now = workspace_.context.now;
  if (std::exchange(invariants_now_, now) != now && !workspace_.compiled.plan.invariants.empty())
    evaluate_invariants();
}

}  // namespace pj
