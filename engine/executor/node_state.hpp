// One thread's state of one node of a plan. Each kind of node derives from it, in nodes/.
#pragma once

#include "engine/executor/workspace.hpp"

namespace pj {

class NodeState {
 public:
  // Makes the states of the children too.
  NodeState(const PlanNode& node, Workspace& workspace);
  virtual ~NodeState() = default;

  [[nodiscard]] const PlanNode& node() const { return node_; }

  Outcome test(const Chunk& chunk, Selection selection) {
    counts_.given += selection.count;
    return selection.count == 0 ? Outcome() : decide(chunk, selection);
  }

  // For an expression that is no test. The rows that get a payload become `valid`. Returns the rows
  // that are left to run_row().
  virtual RowSet compute(const Chunk& chunk, Selection selection, int64_t* payloads, RowSet& valid);

  // False on a row error.
  bool run_row(const Chunk& chunk, int row, pj_value& result) {
    pj_context& context = workspace_.context;
    pj_value subject;
    pj_begin_row(&context);
    pj_column_read(chunk.subject, chunk.first + row, &subject);
    context.left_by_inline = 0;
    const bool succeeded =
        row_function_(&context, workspace_.compiled.sites.data(), &subject, &result);
    counts_.left_by_inline += context.left_by_inline;
    return succeeded;
  }

 protected:
  // The selection is not empty.
  virtual Outcome decide(const Chunk& chunk, Selection selection) = 0;

  void run_by_row(const Chunk& chunk, const RowSet& rows, Outcome& outcome);
  // The same for rows that the node could not decide in its own way.
  void leave_to_row_function(const Chunk& chunk, const RowSet& rows, Outcome& outcome);

  // Runs the node's kernel into an empty result, with `args` for what only its kind needs. The
  // selected rows are first packed together if that costs less than `cost` for each of the others.
  // False if the kernel is deferred.
  bool run_kernel(const Chunk& chunk, Selection selection, double cost, KernelArgs args,
                  KernelResult& result);

  const PlanNode& node_;
  Workspace& workspace_;
  RowCounts& counts_;
  std::vector<std::unique_ptr<NodeState>> children_;

 private:
  RowFunction* row_function_ = nullptr;
};

using StateMaker = std::unique_ptr<NodeState>(const PlanNode& node, Workspace& workspace);
StateMaker make_state;

// Each in its file.
StateMaker make_by_row, make_regex, make_kernel, make_short_forms, make_substring_by_buffer,
    make_any_substring, make_answer_cache, make_junction, make_unary_logic, make_dictionary,
    make_items;

}  // namespace pj
