// Not and IsTrue.
#include "engine/executor/node_state.hpp"

namespace pj {
namespace {

class UnaryLogicState final : public NodeState {
 public:
  using NodeState::NodeState;

 private:
  Outcome decide(const Chunk& chunk, Selection selection) override {
    Outcome outcome = children_[0]->test(chunk, selection);
    if (node_.kind == PlanNode::Kind::Not) {
      std::swap(outcome.yes, outcome.no);
    } else {
      outcome.no = selection.rows - outcome.yes - outcome.failed;
    }
    return outcome;
  }
};

}  // namespace

std::unique_ptr<NodeState> make_unary_logic(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<UnaryLogicState>(node, workspace);
}

}  // namespace pj
