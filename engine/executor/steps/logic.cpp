// The steps that are lazy, or that look only at which rows are null. A row that an argument leaves
// undecided counts as such only where evaluating by row would have reached that argument.
#include "engine/executor/steps/step_run.hpp"

namespace pj {

// And and Or.
void StepRun::join(const Step& step, const RowSet& wanted, Slot& slot) {
  const Node node = step.expression;
  const bool is_or = node->op == Op::Or;
  // Until the end, `open` has the rows that no term has decided, and `unsure` those of them that a
  // term has left undecided.
  RowSet& open = slot.bits.truth = wanted;
  RowSet& unsure = slot.valid = {};
  slot.bits.null = slot.bits.undecided = {};
  for (size_t i = 0; i < step.arguments.size() && !open.empty(); i++) {
    const KernelResult& term = argument(step, i, open).bits;
    const uint64_t if_ordered = (*node)[i]->can_fail && !node->is_unordered() ? ~uint64_t{0} : 0;
    const uint64_t flip = is_or ? 0 : ~uint64_t{0};
    for (int k = 0; k < RowSet::word_count; k++) {
      unsure.words[k] |= term.undecided.words[k];
      // Where an earlier term is undecided, nobody knows whether this one is reached.
      slot.bits.undecided.words[k] |= unsure.words[k] & open.words[k] & if_ordered;
      slot.bits.null.words[k] |= term.null.words[k];
      open.words[k] &= ~(term.truth.words[k] ^ flip) | term.null.words[k] | term.undecided.words[k];
    }
  }
  slot.bits.null &= open;
  slot.bits.undecided |= unsure & open;
  if (is_or) slot.bits.truth = ~open;
}

// Takes some rows of an argument.
void StepRun::copy(const Step& step, size_t index, const RowSet& rows, Slot& slot) {
  if (rows.empty()) return;
  const Slot& from = argument(step, index, rows);
  slot.bits.null |= from.bits.null & rows;
  slot.bits.undecided |= from.bits.undecided & rows;
  const RowSet known = rows - from.bits.null - from.bits.undecided;
  const Type type = (*step.expression)[index]->type;
  const bool is_alike = type == step.expression->type;
  if (is_alike && slot.storage == Storage::Bits) {
    slot.bits.truth |= from.bits.truth & known;
  } else if (is_alike && slot.storage == from.storage && is_payload(type)) {
    int64_t* words = slot.buffer().words.data();
    known.for_each(
        [words, values = from.input.values](int row) { words[row] = load<int64_t>(values, row); });
  } else {
    known.for_each([&, kind = kind_of(step.expression->type)](int row) {
      pj_value place;
      write(*from.read(row, kind_of(type), place), kind, row, slot);
    });
  }
}

// If, Then and Coalesce.
void StepRun::choose(const Step& step, const RowSet& wanted, Slot& slot) {
  const KernelResult& first = argument(step, 0, wanted).bits;
  begin_writing(slot);
  slot.bits.undecided = first.undecided;
  RowSet& rows = slot.valid = wanted - first.undecided;
  if (step.expression->op == Op::Then) return copy(step, 1, rows, slot);
  if (step.expression->op == Op::If) {
    copy(step, 1, rows &= first.truth - first.null, slot);
    return copy(step, 2, rows = wanted - first.undecided - rows, slot);
  }
  for (size_t i = 0; i < step.arguments.size(); i++) {
    const KernelResult& value = argument(step, i, wanted).bits;
    slot.bits.undecided |= value.undecided;
    copy(step, i, rows - value.null, slot);
    rows &= value.null;
  }
  slot.bits.null |= rows;
}

void StepRun::combine(const Step& step, const RowSet& wanted, Slot& slot) {
  const Op op = step.expression->op;
  if (op == Op::And || op == Op::Or) return join(step, wanted, slot);
  if (op == Op::If || op == Op::Then || op == Op::Coalesce) return choose(step, wanted, slot);
  const Slot& value = argument(step, 0, wanted);
  slot.bits = value.bits;
  if (op == Op::Not) {
    slot.bits.truth = ~value.bits.truth;
  } else if (op == Op::Require) {
    const KernelResult& source = argument(step, 1, wanted).bits;
    slot.bits.undecided |= source.undecided | (value.bits.null - source.null);
    slot.input = value.input;
  } else {
    slot.bits.truth = op == Op::IsNull ? value.bits.null : value.bits.truth - value.bits.null;
    slot.bits.null = {};
  }
}

}  // namespace pj
