// Runs a plan on one thread, and keeps what its nodes learn as they go.
#pragma once

#include "engine/executor/node_state.hpp"

namespace pj {

class Executor {
 public:
  Executor(const CompiledPlan& compiled, pj_context& context, const Options& options);
  Executor(const Executor&) = delete;
  Executor& operator=(const Executor&) = delete;

  [[nodiscard]] const CompiledPlan& compiled() const { return workspace_.compiled; }
  [[nodiscard]] const std::vector<RowCounts>& counts() const { return workspace_.counts; }
  [[nodiscard]] NodeState& root() const { return *root_; }

  void begin_batch(int64_t rows);

 private:
  void evaluate_fixed_values();

  Workspace workspace_;
  std::optional<int64_t> now_of_fixed_values_;
  std::unique_ptr<NodeState> root_;
};

}  // namespace pj
