// The logical steps and the kernels. The other steps are in quick_steps.cpp and nested_steps.cpp.
#include "engine/executor/executor.hpp"

#include <algorithm>

#include "engine/matchers/regex/matcher.hpp"
#include "engine/plan/buffer_matches.hpp"

namespace pj {
namespace {

// Terms are sorted again after this many chunks, and what they saw before then counts half.
constexpr int chunks_between_sorts = 8;
constexpr int64_t microseconds_per_second = 1'000'000;

RowSet scattered(const RowSet& packed, const SelectionVector& rows) {
  RowSet bits;
  for (int first = 0; first < rows.count; first += 64) {
    uint64_t word = packed.words[first / 64] & ~uint64_t{0} >> std::max(0, first + 64 - rows.count);
    for (; word != 0; word &= word - 1) bits.add(rows.rows[first + std::countr_zero(word)]);
  }
  return bits;
}

}  // namespace

Executor::Executor(const CompiledPlan& compiled, pj_context& context)
    : compiled_(compiled), context_(context), states_(compiled.plan.step_count) {
  if (!compiled.plan.kernels.empty()) {
    const bool scans = std::ranges::count(compiled.plan.kernels, Kernel::Kind::SubstringByBuffer,
                                          &Kernel::kind) > 0;
    const size_t bytes = std::max(kernel_scratch_bytes, scans ? sizeof(BufferMatches) : 0);
    scratch_ = std::make_unique_for_overwrite<uint64_t[]>(bytes / sizeof(uint64_t));
  }
}

void Executor::begin_batch(int64_t rows) {
  batch_serial_++;
  batch_rows_ = rows;
}

Outcome Executor::test(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  switch (step.kind) {
    case PlanNode::Kind::Kernel:
      return test_stage(step, chunk, selection);
    case PlanNode::Kind::Scan:
      return test_scan(step, chunk, selection);
    case PlanNode::Kind::Needles:
      return test_needles(step, chunk, selection);
    case PlanNode::Kind::Remembered:
      return test_remembered(step, chunk, selection);
    case PlanNode::Kind::Screened:
      return test_screened(step, chunk, selection);
    case PlanNode::Kind::And:
    case PlanNode::Kind::Or:
      return test_junction(step, chunk, selection);
    case PlanNode::Kind::Pattern:
      return test_pattern(step, chunk, selection);
    case PlanNode::Kind::Dictionary:
      return test_dictionary(step, chunk, selection);
    case PlanNode::Kind::Items:
      return test_items(step, chunk, selection);
    case PlanNode::Kind::Rows: {
      Outcome outcome;
      run_by_row(step, chunk, selection, outcome);
      return outcome;
    }
    default: {
      Outcome outcome = test(step.children[0], chunk, selection);
      if (step.kind == PlanNode::Kind::Not) std::swap(outcome.yes, outcome.no);
      if (step.kind == PlanNode::Kind::IsTrue)
        outcome.no = selection - outcome.yes - outcome.failed;
      return outcome;
    }
  }
}

void Executor::run_by_row(const PlanNode& step, const Chunk& chunk, const RowSet& rows,
                          Outcome& outcome) {
  rows.for_each([&](int row) {
    pj_value result;
    const bool succeeded = run_row(step, chunk, row, result);
    record(outcome, row, succeeded, result);
  });
}

Outcome Executor::test_junction(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  State& state = states_[step.index];
  std::vector<Term>& terms = state.terms;
  if (terms.empty()) {
    for (const PlanNode& child : step.children) terms.push_back({&child});
  }
  if (state.runs < chunks_between_sorts || state.runs % chunks_between_sorts == 0) {
    // The best first term is the one that settles a row at the least cost. No term passes one that
    // can fail.
    const auto can_fail = [](const Term& term) { return term.step->node->can_fail; };
    for (auto run = terms.begin(); run != terms.end();) {
      const auto end = std::find_if(run, terms.end(), can_fail);
      std::ranges::sort(run, end, {}, [](const Term& term) {
        return term.step->cost * term.seen / term.decided;
      });
      run = std::find_if_not(end, terms.end(), can_fail);
    }
    for (Term& term : terms) term = {term.step, term.seen / 2 + 1, term.decided / 2 + 0.5};
  }
  state.runs++;

  const bool is_or = step.kind == PlanNode::Kind::Or;
  Outcome outcome;
  RowSet& decided = is_or ? outcome.yes : outcome.no;
  RowSet& unanimous = is_or ? outcome.no : outcome.yes;
  unanimous = selection;
  RowSet open = selection;
  int open_count = open.count();
  for (Term& term : terms) {
    if (open_count == 0) break;
    const Outcome part = test(*term.step, chunk, open);
    decided |= is_or ? part.yes : part.no;
    unanimous &= is_or ? part.no : part.yes;
    outcome.failed |= part.failed;
    open -= decided | part.failed;
    const int still_open = open.count();
    term.seen += open_count;
    term.decided += open_count - still_open;
    open_count = still_open;
  }
  return outcome;
}

int64_t Executor::second_of_now() const {
  return context_.now / microseconds_per_second -
         (context_.now % microseconds_per_second < 0 ? 1 : 0);
}

void Executor::prepare_answers(const Kernel& kernel, State& state) const {
  if (!state.answers.empty() && state.answers_for == second_of_now()) return;
  state.answers_for = second_of_now();
  state.answers.assign(kernel.keys->null_slot() + 1, answer_undecided);
}

KernelResult Executor::run_stage(const PlanNode& step, size_t index, const NativeKernel& compiled,
                                 const Chunk& chunk, const SelectionVector* rows,
                                 int64_t* payloads) {
  const Kernel& kernel = compiled_.plan.kernels[index];
  KernelResult result;
  KernelArgs args{.now = PJ_TICKS_AT_UNIX_EPOCH +
                         context_.now * (PJ_TICKS_PER_SECOND / microseconds_per_second),
                  .result = &result,
                  .payloads = payloads,
                  .cache = states_[step.index].cache.get(),
                  .scratch = scratch_.get()};
  const RowSet unsafe_to_read =
      inputs_.present(kernel.inputs, chunk, rows, compiled.overread, args);
  if (kernel.keys) {
    if (kernel.learns) prepare_answers(kernel, states_[step.index]);
    args.keys = kernel.keys->keys.data();
    args.pilots = kernel.keys->pilots.data();
    args.key_sizes = kernel.keys->sizes.data();
    args.answers = states_[step.index].answers.data();
  }
  compiled.run(&args);
  result.undecided |= unsafe_to_read;
  if (kernel.learns && !result.undecided.empty()) {
    // The kernel did not see the text of these rows, so the slots that it found mean nothing.
    auto* slots = reinterpret_cast<uint32_t*>(scratch_.get());
    unsafe_to_read.for_each([&](int i) { slots[i] = kernel.keys->undecided_slot(); });
    (result.undecided - *args.inputs[0].valid).for_each([&](int i) {
      slots[i] = kernel.keys->null_slot();
    });
  }
  if (rows != nullptr) {
    for (RowSet* bits : {&result.truth, &result.null, &result.undecided})
      *bits = scattered(*bits, *rows);
  }
  return result;
}

void Executor::learn(const PlanNode& step, const Chunk& chunk, const SelectionVector* rows,
                     const RowSet& unknown, Outcome& outcome) {
  const uint32_t undecided_slot = compiled_.plan.kernels[step.kernel].keys->undecided_slot();
  std::vector<uint8_t>& answers = states_[step.index].answers;
  const auto* slots = reinterpret_cast<const uint32_t*>(scratch_.get());
  int place = 0;
  unknown.for_each([&](int row) {
    while (rows != nullptr && rows->rows[place] != row) place++;
    const uint32_t slot = slots[rows != nullptr ? place : row];
    if (answers[slot] == answer_undecided) {
      pj_value result;
      const bool succeeded = run_row(step, chunk, row, result);
      record(outcome, row, succeeded, result);
      if (succeeded && slot != undecided_slot) {
        answers[slot] =
            result.kind == PJ_NULL ? answer_null : static_cast<Answer>(result.as.integer);
      }
    } else if (answers[slot] != answer_null) {
      (answers[slot] == answer_yes ? outcome.yes : outcome.no).add(row);
    }
  });
}

const SelectionVector* Executor::rows_to_gather(double cost, const Chunk& chunk,
                                                const RowSet& selection, int count,
                                                SelectionVector& list) {
  if (count * (cost + gathering_cost) >= chunk.count * cost) return nullptr;
  list.assign(selection);
  return &list;
}

Outcome Executor::test_stage(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  const int wanted = selection.count();
  const Kernel& kernel = compiled_.plan.kernels[step.kernel];
  const NativeKernel* compiled = wanted > 0 ? &compiled_.code->kernels[step.kernel] : nullptr;
  if (wanted > 0 && kernel.is_deferred) {
    compiled = compiled_.deferred[step.kernel].get(kernel, *compiled_.options, wanted);
  }
  SelectionVector list;
  const SelectionVector* rows = rows_to_gather(step.cost, chunk, selection, wanted, list);
  const KernelResult result = compiled != nullptr
                                  ? run_stage(step, step.kernel, *compiled, chunk, rows, nullptr)
                                  : KernelResult{.undecided = selection};
  Outcome outcome = result.decided(selection);
  const RowSet undecided = selection & result.undecided;
  if (undecided.empty()) return outcome;
  if (kernel.learns && compiled != nullptr) {
    learn(step, chunk, rows, undecided, outcome);
  } else {
    run_by_row(step, chunk, undecided, outcome);
  }
  return outcome;
}

Outcome Executor::test_pattern(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  Outcome outcome;
  SelectionVector list;
  list.assign(selection);
  if (list.count == 0) return outcome;
  KernelArgs args;
  const RowSet unsafe_to_read = inputs_.present({&step.column, 1}, chunk, &list, {}, args);
  const KernelInput& input = args.inputs[0];
  std::array<bool, chunk_rows> found;
  const auto* matcher = static_cast<const pattern::Matcher*>(step.node->site.data);
  // In parts, to spare the stack.
  constexpr int part_rows = 512;
  std::array<const char*, part_rows> starts;
  std::array<int32_t, part_rows> sizes;
  for (int first = 0; first < list.count; first += part_rows) {
    const int count = std::min(part_rows, list.count - first);
    for (int i = 0; i < count; i++) {
      const std::string_view text = text_at(input, first + i);
      starts[i] = text.data();
      sizes[i] = static_cast<int32_t>(text.size());
    }
    matcher->search_all(starts.data(), sizes.data(), count, &found[first]);
  }
  for (int i = 0; i < list.count; i++) {
    outcome.yes.words[list.rows[i] / 64] |= uint64_t{found[i]} << list.rows[i] % 64;
  }
  const RowSet unseen = scattered(unsafe_to_read, list);
  const RowSet decided =
      selection - unseen - scattered(RowSet::first(list.count) - *input.valid, list);
  outcome.yes &= decided;
  outcome.no = decided - outcome.yes;
  run_by_row(step, chunk, unseen, outcome);
  return outcome;
}

RowSet Executor::compute(const PlanNode& step, const Chunk& chunk, const RowSet& selection,
                         int64_t* payloads, RowSet& valid) {
  const KernelResult result =
      run_stage(step, step.kernel, compiled_.code->kernels[step.kernel], chunk, nullptr, payloads);
  valid = selection - result.undecided - result.null;
  return selection & result.undecided;
}

}  // namespace pj
