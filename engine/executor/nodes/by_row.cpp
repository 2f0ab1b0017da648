// The row function on each row, or else the interpreter. Either can evaluate anything.
#include "engine/executor/node_state.hpp"

namespace pj {
namespace {

class ByRowState final : public NodeState {
 public:
  using NodeState::NodeState;

 private:
  Outcome decide(const Chunk& chunk, Selection selection) override {
    Outcome outcome;
    run_by_row(chunk, selection.rows, outcome);
    return outcome;
  }
};

}  // namespace

std::unique_ptr<NodeState> make_by_row(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<ByRowState>(node, workspace);
}

}  // namespace pj
