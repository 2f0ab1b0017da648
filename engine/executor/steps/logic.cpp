// The steps that are lazy, or that look only at which rows are null. A row that an argument leaves
// undecided counts as such only where evaluating by row would have reached that argument.
#include "engine/executor/steps/step_run.hpp"

namespace pj {
namespace {

// Takes some rows of numbers without a branch.
void blend(const Slot& from, const RowSet& rows, int padded_count, Cpu cpu, int64_t* words) {
  const auto take = [&](auto value_at) {
    call_for(cpu, [=, bits = rows.words.data()]() PJ_ALWAYS_INLINE {
      for (int first = 0; first < padded_count; first += group_rows) {
        const uint64_t group = bits[first / 64] >> first % 64;
        for (int64_t i = 0; i < group_rows; i++) {
          const auto mask = -static_cast<int64_t>(group >> i & 1);
          words[first + i] = (words[first + i] & ~mask) | (value_at(first + i) & mask);
        }
      }
    });
  };
  const void* values = from.input.values;
  if (from.fixed != nullptr) {
    take([value = from.fixed->as.integer](int64_t) PJ_ALWAYS_INLINE { return value; });
  } else if (from.storage == Storage::Int32) {
    take([values](int64_t row) PJ_ALWAYS_INLINE { return int64_t{load<int32_t>(values, row)}; });
  } else {
    take([values](int64_t row) PJ_ALWAYS_INLINE { return load<int64_t>(values, row); });
  }
}

}  // namespace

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
  } else if (is_alike && is_payload(type)) {
    blend(from, known, rows_.padded_count, workspace_.cpu, slot.buffer().words.data());
  } else if (slot.storage == Storage::Spans && is_text(type)) {
    TextSpans& spans = slot.buffer().spans;
    const bool is_fixed = from.fixed != nullptr && !known.empty();
    const pj_text fixed = is_fixed ? from.fixed->as.text : pj_text{};
    const std::string_view same(with_room(fixed), fixed.size);
    known.for_each([&](int row) {
      const std::string_view text = is_fixed ? same : text_at(from.input, row);
      spans.starts[row] = text.data();
      spans.sizes[row] = static_cast<int32_t>(text.size());
    });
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

// The condition is spared once it has been true, and for a while after a chunk that it had nothing
// to say about.
void StepRun::watch(const Step& step, const RowSet& wanted, Slot& slot) {
  constexpr int least_telling_rows = 64;
  const uint64_t doubt = uint64_t{1} << step.expression->site.option;
  Backoff& backoff = workspace_.steps[step.index].kernel_backoff;
  if ((workspace_.context.doubts & doubt) != 0 || !backoff.allows_try()) return;
  const KernelResult& condition = argument(step, 1, wanted).bits;
  const RowSet known = wanted - condition.null - condition.undecided;
  if (!(known & condition.truth).empty()) workspace_.context.doubts |= doubt;
  if (known.empty() && wanted.count() > least_telling_rows) backoff.back_off();
  slot.bits.undecided |= condition.undecided & wanted;
}

void StepRun::combine(const Step& step, const RowSet& wanted, Slot& slot) {
  const Op op = step.expression->op;
  if (op == Op::And || op == Op::Or) return join(step, wanted, slot);
  if (op == Op::If || op == Op::Then || op == Op::Coalesce) return choose(step, wanted, slot);
  const Slot& value = argument(step, 0, wanted);
  slot.bits = value.bits;
  if (op == Op::Watch) {
    watch(step, wanted, slot);
  } else if (op == Op::Not) {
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
