// And and Or. Each term runs only on the rows that the earlier ones have left open.
#include <algorithm>
#include "engine/executor/node_state.hpp"

namespace pj {
namespace {

// Terms are sorted again after this many chunks, and what they saw before then counts half.
constexpr int chunks_between_sorts = 8;

class JunctionState final : public NodeState {
 public:
  JunctionState(const PlanNode& node, Workspace& workspace) : NodeState(node, workspace) {
    for (const auto& child : children_) terms_.push_back({child.get()});
  }

 private:
  struct Term {
    NodeState* state = nullptr;
    // Recent rows that it was given, and that it decided. At first it is taken to decide half.
    double seen = 2;
    double decided = 1;
  };

  // The best first term is the one that decides a row at the least cost. Where terms have an order,
  // none passes one that can fail.
  void sort_terms() {
    const auto can_fail = [&](const Term& term) {
      return !is_unordered_ && term.state->node().expression->can_fail;
    };
    for (auto run = terms_.begin(); run != terms_.end();) {
      const auto end = std::find_if(run, terms_.end(), can_fail);
      std::ranges::sort(run, end, {}, [](const Term& term) {
        return term.state->node().cost * term.seen / term.decided;
      });
      run = std::find_if_not(end, terms_.end(), can_fail);
    }
    for (Term& term : terms_) term = {term.state, term.seen / 2 + 1, term.decided / 2 + 0.5};
  }

  Outcome decide(const Chunk& chunk, Selection selection) override {
    if (chunks_ < chunks_between_sorts || chunks_ % chunks_between_sorts == 0) sort_terms();
    chunks_++;

    const bool is_or = node_.kind == PlanNode::Kind::Or;
    Outcome outcome;
    RowSet& decided = is_or ? outcome.yes : outcome.no;
    RowSet& unanimous = is_or ? outcome.no : outcome.yes;
    unanimous = selection.rows;
    RowSet open = selection.rows;
    int open_count = selection.count;
    for (Term& term : terms_) {
      if (open_count == 0) break;
      const Outcome part = term.state->test(chunk, {open, open_count});
      decided |= is_or ? part.yes : part.no;
      unanimous &= is_or ? part.no : part.yes;
      outcome.failed |= part.failed;
      open -= decided;
      if (!is_unordered_) open -= part.failed;
      const int still_open = open.count();
      term.seen += open_count;
      term.decided += open_count - still_open;
      open_count = still_open;
    }
    if (is_unordered_) outcome.failed -= decided;
    return outcome;
  }

  bool is_unordered_ = node_.expression->is_unordered();
  std::vector<Term> terms_;  // in the order to try them
  int64_t chunks_ = 0;
};

}  // namespace

std::unique_ptr<NodeState> make_junction(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<JunctionState>(node, workspace);
}

}  // namespace pj
