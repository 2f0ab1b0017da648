#include "engine/executor/node_state.hpp"

#include "engine/plan/costs.hpp"

namespace pj {

std::unique_ptr<NodeState> make_state(const PlanNode& node, Workspace& workspace) {
  using Kind = PlanNode::Kind;
  switch (node.kind) {
    case Kind::ByRow:
      return make_by_row(node, workspace);
    case Kind::Regex:
      return make_regex(node, workspace);
    case Kind::Vector:
    case Kind::HashSet:
    case Kind::SubstringByRow:
      return make_kernel(node, workspace);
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

RowSet NodeState::compute(const Chunk& /*chunk*/, Selection selection, int64_t* /*payloads*/,
                          RowSet& /*valid*/) {
  counts_.given += selection.count;
  return selection.rows;
}

void NodeState::run_by_row(const Chunk& chunk, const RowSet& rows, Outcome& outcome) {
  rows.for_each([&](int row) {
    pj_value result;
    const bool succeeded = run_row(chunk, row, result);
    outcome.record(row, succeeded, result);
  });
}

void NodeState::leave_to_row_function(const Chunk& chunk, const RowSet& rows, Outcome& outcome) {
  if (rows.empty()) return;
  counts_.left += rows.count();
  run_by_row(chunk, rows, outcome);
}

bool NodeState::run_kernel(const Chunk& chunk, Selection selection, double cost, KernelArgs args,
                           KernelResult& result) {
  const NativeKernel* native = workspace_.compiled.kernel_for(node_.kernel, selection.count);
  if (native == nullptr) return false;
  SelectionVector gathered;
  const bool gathers = selection.count * (cost + cost::gather) < chunk.count * cost;
  if (gathers) gathered.assign(selection.rows);
  args.invariants = workspace_.invariants.data();
  args.result = &result;
  args.scratch = workspace_.scratch.get();
  const RowSet unsafe_to_read =
      workspace_.inputs.present(workspace_.compiled.plan.kernels[node_.kernel].inputs, chunk,
                                gathers ? &gathered : nullptr, native->overread, args);
  native->run(&args);
  result.undecided |= unsafe_to_read;
  if (gathers) {
    for (RowSet* bits : {&result.truth, &result.null, &result.undecided})
      *bits = gathered.scatter(*bits);
  }
  return true;
}

}  // namespace pj
