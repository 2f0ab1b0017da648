#include "engine/executor/nodes/fast_path.hpp"

namespace pj {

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
    leave_to_row_function(chunk, undecided, outcome);
  } else {
    outcome |= leave_to_child(chunk, left);
  }
  review(chunk, selection, left, outcome);
  return outcome;
}

}  // namespace pj
