// What the nodes of a plan share while one thread runs it.
#pragma once

#include "engine/executor/inputs/kernel_inputs.hpp"
#include "engine/plan/compiled_plan.hpp"

namespace pj {

struct Workspace {
  const CompiledPlan& compiled;
  pj_context& context;
  Cpu cpu;
  KernelInputs inputs{cpu};
  std::unique_ptr<uint64_t[]> scratch{};  // for the kernel that is running
  std::vector<RowCounts> counts{};        // for each node
  std::vector<Invariant> invariants{};
  int64_t batch_serial = 0;
  int64_t batch_rows = 0;
};

}  // namespace pj
