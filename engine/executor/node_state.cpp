#include "engine/executor/node_state.hpp"

#include "engine/plan/costs.hpp"

namespace pj {

std::unique_ptr<NodeState> make_state(const PlanNode& node, Workspace& workspace) {
  using Kind = PlanNode::Kind;
  switch (node.kind) {
    case Kind::ByRow:
      return make_by_row(node, workspace);
    case Kind::Steps:
      return make_steps(node, workspace);
    case Kind::ShortForms:
      return make_short_forms(node, workspace);
    case Kind::SubstringByBuffer:
      return make_substring_by_buffer(node, workspace);
    case Kind::AnySubstring:
      return make_any_substring(node, workspace);
    case Kind::AnswerCache:
      return make_answer_cache(node, workspace);
    case Kind::And:
    case Kind::Or:
      return make_junction(node, workspace);
    case Kind::Not:
    case Kind::IsTrue:
      return make_unary_logic(node, workspace);
    case Kind::Dictionary:
      return make_dictionary(node, workspace);
    case Kind::Items:
      return make_items(node, workspace);
  }
  return nullptr;
}

NodeState::NodeState(const PlanNode& node, Workspace& workspace)
    : node_(node), workspace_(workspace), counts_(workspace.counts[node.index]) {
  if (node.row_function != PlanNode::none)
    row_function_ = workspace.compiled.code->row_functions[node.row_function];
  for (const PlanNode& child : node.children) children_.push_back(make_state(child, workspace));
}

Outcome NodeState::compute(const Chunk& chunk, Selection selection, Payloads& payloads,
                           std::string& text) {
  Outcome outcome;
  counts_.given += selection.count;
  selection.rows.for_each([&](int row) {
    pj_value result;
    const bool succeeded = run_row(chunk, row, result);
    payloads.record(row, succeeded, result, outcome, text);
  });
  return outcome;
}

void NodeState::run_by_row(const Chunk& chunk, const RowSet& rows, Outcome& outcome) {
  rows.for_each([&](int row) {
    pj_value result;
    const bool succeeded = run_row(chunk, row, result);
    outcome.record(row, succeeded, result);
  });
}

void NodeState::leave_to_interpreter(const Chunk& chunk, const RowSet& rows, Outcome& outcome) {
  if (rows.empty()) return;
  counts_.left += rows.count();
  run_by_row(chunk, rows, outcome);
}

RowsInHand NodeState::take_in_hand(const Chunk& chunk, Selection selection, double cost,
                                   SelectionVector& packed) {
  if (selection.count * (cost + cost::gather) >= chunk.count * cost) return {chunk, nullptr};
  packed.assign(selection.rows);
  return {chunk, &packed};
}

}  // namespace pj
