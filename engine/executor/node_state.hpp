// One thread's state of one node of a plan. Each kind of node derives from it, in nodes/.
#pragma once

#include "engine/columns/result_column.hpp"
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

  // For an expression that is no test. The rows that have a value are `yes`. Texts are appended to
  // `text`.
  virtual Outcome compute(const Chunk& chunk, Selection selection, Payloads& payloads,
                          std::string& text);

 protected:
  // False on a row error.
  bool run_row(const Chunk& chunk, int row, pj_value& result) {
    pj_context& context = workspace_.context;
    pj_value subject;
    pj_begin_row(&context);
    pj_column_read(chunk.subject, chunk.first + row, &subject);
    if (row_function_ == nullptr)
      return workspace_.interpreter().run(node_.expression, subject, result);
    context.left_by_inline = 0;
    const bool succeeded =
        row_function_(&context, workspace_.compiled.sites.data(), &subject, &result);
    counts_.left_by_inline += context.left_by_inline;
    return succeeded;
  }

  // The selection is not empty.
  virtual Outcome decide(const Chunk& chunk, Selection selection) = 0;

  void run_by_row(const Chunk& chunk, const RowSet& rows, Outcome& outcome);
  // The same for rows that the node could not decide in its own way.
  void leave_to_interpreter(const Chunk& chunk, const RowSet& rows, Outcome& outcome);

  // Packs the selected rows together if that costs less than `cost` for each of the others.
  static RowsInHand take_in_hand(const Chunk& chunk, Selection selection, double cost,
                                 SelectionVector& packed);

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
StateMaker make_steps, make_by_row, make_short_forms, make_substring_by_buffer, make_any_substring,
    make_answer_cache, make_junction, make_unary_logic, make_dictionary, make_items;

}  // namespace pj
