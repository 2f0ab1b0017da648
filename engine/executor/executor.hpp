// Runs a compiled plan on one thread, and keeps what its nodes learn as they go.
#pragma once

#include <optional>
#include "engine/executor/node_state.hpp"
#include "engine/interpreter/interpreter.hpp"

namespace pj {

class Executor {
 public:
  Executor(const CompiledPlan& compiled, pj_context& context, Cpu cpu);
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;

  [[nodiscard]] const CompiledPlan& compiled() const { return workspace_.compiled; }
  [[nodiscard]] const std::vector<RowCounts>& counts() const { return workspace_.counts; }
  [[nodiscard]] NodeState& root() const { return *root_; }

  void begin_batch(int64_t rows);

 private:
  void evaluate_invariants();

  Workspace workspace_;
  std::optional<Interpreter> interpreter_;  // for the invariants
  std::optional<int64_t> invariants_now_;
  std::unique_ptr<NodeState> root_;
};

}  // namespace pj
