// A leaf that runs its steps, and leaves to the interpreter the rows that they leave undecided.
#include "engine/executor/loops/loop_call.hpp"
#include "engine/executor/node_state.hpp"
#include "engine/executor/steps/step_run.hpp"

namespace pj {
namespace {

class StepsState final : public NodeState {
 public:
  StepsState(const PlanNode& node, Workspace& workspace) : NodeState(node, workspace) {
    for (const Step& step : node.steps) {
      if (step.kind == Step::Kind::Kernel)
        overread_.widen(workspace.compiled.plan.kernels[step.item].native.overread);
      if (step.loop != nullptr || step.kind == Step::Kind::Shred) overread_.widen(loop_overread);
      if (step.kind == Step::Kind::Kernel || step.kind == Step::Kind::Column)
        cost_for_all_rows_ += step.cost;
    }
  }

  Outcome compute(const Chunk& chunk, Selection selection, Payloads& payloads,
                  std::string& text) override {
    Outcome outcome;
    if (selection.count == 0) return outcome;
    const RowsInHand rows(chunk, nullptr);
    const Slot& slot = StepRun(workspace_, node_.steps, rows, selection.rows, overread_).run();
    const RowSet left = selection.rows & slot.bits.undecided;
    counts_ += {.given = selection.count, .left = left.count()};
    RowSet by_row = selection.rows - (slot.bits.null - left);
    if (slot.storage == Storage::Int64 || slot.storage == Storage::Real) {
      std::memcpy(payloads.words.data(), slot.input.values, chunk.count * sizeof(int64_t));
      outcome.yes = by_row - left;
      by_row = left;
    }
    const pj_kind kind = kind_of(node_.expression->type);
    by_row.for_each([&](int row) {
      pj_value value;
      if (left.has(row))
        return payloads.record(row, run_row(chunk, row, value), value, outcome, text);
      payloads.record(row, true, *slot.read(row, kind, value), outcome, text);
    });
    return outcome;
  }

 private:
  Outcome decide(const Chunk& chunk, Selection selection) override {
    SelectionVector packed;
    const RowsInHand rows = take_in_hand(chunk, selection, cost_for_all_rows_, packed);
    const auto run_on = [&](const RowSet& selected) -> KernelResult& {
      return StepRun(workspace_, node_.steps, rows, selected, overread_).run().bits;
    };
    KernelResult& result =
        rows.packed != nullptr ? run_on(RowSet::first(rows.count)) : run_on(selection.rows);
    if (rows.packed != nullptr) result.scatter(packed);
    Outcome outcome = result.decided(selection.rows);
    leave_to_interpreter(chunk, selection.rows & result.undecided, outcome);
    return outcome;
  }

  Overread overread_;
  double cost_for_all_rows_ = 0;  // of the steps that cannot pass over a row
};

}  // namespace

std::unique_ptr<NodeState> make_steps(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<StepsState>(node, workspace);
}

}  // namespace pj
