#include "engine/executor/nodes/fast_path.hpp"

namespace pj {

void FastPathState::run_kernel(const Chunk& chunk, Selection selection,
                               std::span<const KernelOperand> columns, double cost,
                               const void* constants, KernelResult& result) {
  SelectionVector packed;
  const RowsInHand rows = take_in_hand(chunk, selection, cost, packed);
  WorkingMemory& memory = *workspace_.memory;
  memory.provide_slots(columns.size());
  memory.inputs.clear();
  for (size_t i = 0; i < columns.size(); i++) {
    present(columns[i].node, columns[i].storage, rows, workspace_.allowed(kernel().native.overread),
            workspace_.cpu, memory.slot(i));
    memory.inputs.push_back(memory.slot(i).input);
  }
  KernelArgs args{.inputs = memory.inputs.data(),
                  .rows = rows.padded_count,
                  .result = &result,
                  .constants = constants,
                  .scratch = memory.scratch()};
  kernel().native.run(&args);
  for (size_t i = 0; i < columns.size(); i++) result.undecided |= memory.slot(i).bits.undecided;
  if (rows.packed != nullptr) result.scatter(packed);
}

const Slot* FastPathState::adjacent_rows(const RowsInHand& rows, Overread overread) {
  workspace_.memory->provide_slots(1);
  Slot& slot = workspace_.memory->slot(0);
  return present_adjacent(node_.column, rows, workspace_.allowed(overread), workspace_.cpu, slot)
             ? &slot
             : nullptr;
}

Outcome FastPathState::leave_to_child(const Chunk& chunk, Selection selection) {
  counts_.left += selection.count;
  return children_[0]->test(chunk, selection);
}

Outcome FastPathState::decide(const Chunk& chunk, Selection selection) {
  KernelResult result;
  const bool has_run = backoff_.allows_try() && attempt(chunk, selection, result);
  Outcome outcome = has_run ? result.decided(selection.rows) : leave_to_child(chunk, selection);
  const RowSet undecided = selection.rows & result.undecided;
  if (!has_run || undecided.empty()) return outcome;

  const Selection left(undecided);
  if (left.count < least_kernel_rows) {
    leave_to_interpreter(chunk, undecided, outcome);
  } else {
    outcome |= leave_to_child(chunk, left);
  }
  review(chunk, selection, left, outcome);
  return outcome;
}

}  // namespace pj
