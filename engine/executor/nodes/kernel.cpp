// A kernel that takes any data, then the row function for the rows that it leaves undecided.
#include "engine/executor/node_state.hpp"

namespace pj {
namespace {

class KernelState final : public NodeState {
 public:
  KernelState(const PlanNode& node, Workspace& workspace) : NodeState(node, workspace) {
    if (const auto& set = workspace.compiled.plan.kernels[node.kernel].keys) {
      args_ = {
          .keys = set->keys.data(), .pilots = set->pilots.data(), .key_sizes = set->sizes.data()};
    }
  }

  RowSet compute(const Chunk& chunk, Selection selection, int64_t* payloads,
                 RowSet& valid) override {
    KernelResult result;
    // At no cost the rows are not packed, so each payload is in its row's place.
    run_kernel(chunk, selection, 0, {.payloads = payloads}, result);
    valid = selection.rows - result.undecided - result.null;
    const RowSet left = selection.rows & result.undecided;
    counts_ += {.given = selection.count, .left = left.count()};
    return left;
  }

 private:
  Outcome decide(const Chunk& chunk, Selection selection) override {
    KernelResult result;
    if (!run_kernel(chunk, selection, node_.cost, args_, result)) result.undecided = selection.rows;
    Outcome outcome = result.decided(selection.rows);
    leave_to_row_function(chunk, selection.rows & result.undecided, outcome);
    return outcome;
  }

  KernelArgs args_;
};

}  // namespace

std::unique_ptr<NodeState> make_kernel(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<KernelState>(node, workspace);
}

}  // namespace pj
