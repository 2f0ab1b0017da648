// The logical steps and the stages. The other steps are in quick_steps.cpp and nested_steps.cpp.
#include "engine/executor/executor.hpp"

#include <algorithm>

#include "engine/matchers/regex/matcher.hpp"
#include "engine/plan/buffer_matches.hpp"

namespace pj {
namespace {

// Terms are sorted again after this many chunks, and what they saw before then counts half.
constexpr int chunks_between_sorts = 8;
constexpr int64_t microseconds_per_second = 1'000'000;

Bits scattered(const Bits& packed, const RowList& rows) {
  Bits bits;
  for (int first = 0; first < rows.count; first += 64) {
    uint64_t word = packed.words[first / 64] & ~uint64_t{0} >> std::max(0, first + 64 - rows.count);
    for (; word != 0; word &= word - 1) bits.add(rows.rows[first + std::countr_zero(word)]);
  }
  return bits;
}

}  // namespace

StepRunner::StepRunner(const Kernel& kernel, pj_context& context)
    : kernel_(kernel), context_(context), states_(kernel.plan.step_count) {
  if (!kernel.plan.stages.empty()) {
    const bool scans = std::ranges::count(kernel.plan.stages, Stage::Kind::Scan, &Stage::kind) > 0;
    const size_t bytes = std::max(stage_scratch_bytes, scans ? sizeof(ScanMatches) : 0);
    scratch_ = std::make_unique_for_overwrite<uint64_t[]>(bytes / sizeof(uint64_t));
  }
}

void StepRunner::begin_batch(int64_t rows) {
  batch_serial_++;
  batch_rows_ = rows;
}

Outcome StepRunner::test(const Step& step, const Chunk& chunk, const Bits& active) {
  switch (step.kind) {
    case Step::Kind::Stage:
      return test_stage(step, chunk, active);
    case Step::Kind::Scan:
      return test_scan(step, chunk, active);
    case Step::Kind::Needles:
      return test_needles(step, chunk, active);
    case Step::Kind::Remembered:
      return test_remembered(step, chunk, active);
    case Step::Kind::Screened:
      return test_screened(step, chunk, active);
    case Step::Kind::And:
    case Step::Kind::Or:
      return test_junction(step, chunk, active);
    case Step::Kind::Pattern:
      return test_pattern(step, chunk, active);
    case Step::Kind::Dictionary:
      return test_dictionary(step, chunk, active);
    case Step::Kind::Items:
      return test_items(step, chunk, active);
    case Step::Kind::Rows: {
      Outcome outcome;
      settle(step, chunk, active, outcome);
      return outcome;
    }
    default: {
      Outcome outcome = test(step.children[0], chunk, active);
      if (step.kind == Step::Kind::Not) std::swap(outcome.yes, outcome.no);
      if (step.kind == Step::Kind::IsTrue) outcome.no = active - outcome.yes - outcome.failed;
      return outcome;
    }
  }
}

void StepRunner::settle(const Step& step, const Chunk& chunk, const Bits& rows, Outcome& outcome) {
  rows.for_each([&](int row) {
    pj_value result;
    const bool succeeded = run_row(step, chunk, row, result);
    record(outcome, row, succeeded, result);
  });
}

Outcome StepRunner::test_junction(const Step& step, const Chunk& chunk, const Bits& active) {
  State& state = states_[step.index];
  std::vector<Term>& terms = state.terms;
  if (terms.empty()) {
    for (const Step& child : step.children) terms.push_back({&child});
  }
  if (state.runs < chunks_between_sorts || state.runs % chunks_between_sorts == 0) {
    // The best first term is the one that settles a row at the least cost. No term passes one that
    // can fail.
    const auto can_fail = [](const Term& term) { return term.step->node->can_fail; };
    for (auto run = terms.begin(); run != terms.end();) {
      const auto end = std::find_if(run, terms.end(), can_fail);
      std::ranges::sort(run, end, {}, [](const Term& term) {
        return term.step->cost * term.seen / term.settled;
      });
      run = std::find_if_not(end, terms.end(), can_fail);
    }
    for (Term& term : terms) term = {term.step, term.seen / 2 + 1, term.settled / 2 + 0.5};
  }
  state.runs++;

  const bool is_or = step.kind == Step::Kind::Or;
  Outcome outcome;
  Bits& settled = is_or ? outcome.yes : outcome.no;
  Bits& unanimous = is_or ? outcome.no : outcome.yes;
  unanimous = active;
  Bits open = active;
  int open_count = open.count();
  for (Term& term : terms) {
    if (open_count == 0) break;
    const Outcome part = test(*term.step, chunk, open);
    settled |= is_or ? part.yes : part.no;
    unanimous &= is_or ? part.no : part.yes;
    outcome.failed |= part.failed;
    open -= settled | part.failed;
    const int still_open = open.count();
    term.seen += open_count;
    term.settled += open_count - still_open;
    open_count = still_open;
  }
  return outcome;
}

int64_t StepRunner::second_of_now() const {
  return context_.now / microseconds_per_second -
         (context_.now % microseconds_per_second < 0 ? 1 : 0);
}

void StepRunner::prepare_answers(const Stage& stage, State& state) const {
  if (!state.answers.empty() && state.answers_for == second_of_now()) return;
  state.answers_for = second_of_now();
  state.answers.assign(stage.keys->null_slot() + 1, answer_unknown);
}

StageResult StepRunner::run_stage(const Step& step, size_t index, const CompiledStage& compiled,
                                  const Chunk& chunk, const RowList* rows, int64_t* payloads) {
  const Stage& stage = kernel_.plan.stages[index];
  StageResult result;
  StageFrame frame{.now = PJ_TICKS_AT_UNIX_EPOCH +
                          context_.now * (PJ_TICKS_PER_SECOND / microseconds_per_second),
                   .result = &result,
                   .payloads = payloads,
                   .memo = states_[step.index].memo.get(),
                   .scratch = scratch_.get()};
  const Bits withheld = inputs_.present(stage.inputs, chunk, rows, compiled.reach, frame);
  if (stage.keys) {
    if (stage.learns) prepare_answers(stage, states_[step.index]);
    frame.keys = stage.keys->keys.data();
    frame.pilots = stage.keys->pilots.data();
    frame.key_sizes = stage.keys->sizes.data();
    frame.answers = states_[step.index].answers.data();
  }
  compiled.run(&frame);
  result.undecided |= withheld;
  if (stage.learns && !result.undecided.empty()) {
    // The stage did not see the text of these rows, so the slots that it found mean nothing.
    auto* slots = reinterpret_cast<uint32_t*>(scratch_.get());
    withheld.for_each([&](int i) { slots[i] = stage.keys->undecided_slot(); });
    (result.undecided - *frame.inputs[0].valid).for_each([&](int i) {
      slots[i] = stage.keys->null_slot();
    });
  }
  if (rows != nullptr) {
    for (Bits* bits : {&result.truth, &result.null, &result.undecided})
      *bits = scattered(*bits, *rows);
  }
  return result;
}

void StepRunner::learn(const Step& step, const Chunk& chunk, const RowList* rows,
                       const Bits& unknown, Outcome& outcome) {
  const uint32_t undecided_slot = kernel_.plan.stages[step.stage].keys->undecided_slot();
  std::vector<uint8_t>& answers = states_[step.index].answers;
  const auto* slots = reinterpret_cast<const uint32_t*>(scratch_.get());
  int place = 0;
  unknown.for_each([&](int row) {
    while (rows != nullptr && rows->rows[place] != row) place++;
    const uint32_t slot = slots[rows != nullptr ? place : row];
    if (answers[slot] == answer_unknown) {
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

const RowList* StepRunner::rows_to_gather(double cost, const Chunk& chunk, const Bits& active,
                                          int count, RowList& list) {
  if (count * (cost + gathering_cost) >= chunk.count * cost) return nullptr;
  list.assign(active);
  return &list;
}

Outcome StepRunner::test_stage(const Step& step, const Chunk& chunk, const Bits& active) {
  const int wanted = active.count();
  const Stage& stage = kernel_.plan.stages[step.stage];
  const CompiledStage* compiled = wanted > 0 ? &kernel_.code->stages[step.stage] : nullptr;
  if (wanted > 0 && stage.is_deferred) {
    compiled = kernel_.deferred[step.stage].get(stage, *kernel_.options, wanted);
  }
  RowList list;
  const RowList* rows = rows_to_gather(step.cost, chunk, active, wanted, list);
  const StageResult result = compiled != nullptr
                                 ? run_stage(step, step.stage, *compiled, chunk, rows, nullptr)
                                 : StageResult{.undecided = active};
  Outcome outcome = result.decided(active);
  const Bits undecided = active & result.undecided;
  if (undecided.empty()) return outcome;
  if (stage.learns && compiled != nullptr) {
    learn(step, chunk, rows, undecided, outcome);
  } else {
    settle(step, chunk, undecided, outcome);
  }
  return outcome;
}

Outcome StepRunner::test_pattern(const Step& step, const Chunk& chunk, const Bits& active) {
  Outcome outcome;
  RowList list;
  list.assign(active);
  if (list.count == 0) return outcome;
  StageFrame frame;
  const Bits withheld = inputs_.present({&step.column, 1}, chunk, &list, {}, frame);
  const StageInput& input = frame.inputs[0];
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
  const Bits unseen = scattered(withheld, list);
  const Bits decided = active - unseen - scattered(Bits::first(list.count) - *input.valid, list);
  outcome.yes &= decided;
  outcome.no = decided - outcome.yes;
  settle(step, chunk, unseen, outcome);
  return outcome;
}

Bits StepRunner::compute(const Step& step, const Chunk& chunk, const Bits& active,
                         int64_t* payloads, Bits& valid) {
  const StageResult result =
      run_stage(step, step.stage, kernel_.code->stages[step.stage], chunk, nullptr, payloads);
  valid = active - result.undecided - result.null;
  return active & result.undecided;
}

}  // namespace pj
