// The steps that try a quicker stage before their own. Whether that pays depends on the data, so
// after a chunk where it did not, they go without it for a while.
#include <utility>

#include "engine/executor/executor.hpp"
#include "engine/matchers/literals/literal_set.hpp"
#include "engine/plan/buffer_matches.hpp"

namespace pj {
namespace {

constexpr int chunks_between_tries = 32;
// For fewer rows than this, setting a stage up costs more than the row function.
constexpr int least_stage_rows = 8;
// A screen costs about half of what the stage does, and gathering a row as much as the stage.
constexpr int rows_for_each_left = 4;

// In nanoseconds for each row.
constexpr double recall_cost = 2;

// Returns whether the memo took any in.
bool remember(Memo& memo, Node text, const Chunk& chunk, const Bits& rows, const Outcome& outcome) {
  const auto answer_of = [&](int row) {
    return outcome.yes.has(row) ? answer_yes : outcome.no.has(row) ? answer_no : answer_null;
  };
  Bits valid;
  const pj_column& column = resolve(text, chunk, valid);
  if (const Bits nulls = rows - valid; !nulls.empty())
    memo.answer_for_null = answer_of(nulls.lowest());
  const unsigned before = memo.text_count;
  (before < Memo::most_texts ? rows & valid : Bits()).for_each([&](int row) {
    pj_value value;
    if (pj_column_text(&column, chunk.first + row, &value))
      memo.add({value.as.text.data, value.as.text.size}, answer_of(row));
  });
  return memo.text_count > before;
}

}  // namespace

Outcome StepRunner::test_scan(const Step& step, const Chunk& chunk, const Bits& active) {
  State& state = states_[step.index];
  if (state.skips_quick_stage() || 2 * active.count() < chunk.count) {
    return test_stage(step, chunk, active);
  }
  const CompiledStage& scan = kernel_.code->stages[step.quick_stage];
  auto* matches = new (scratch_.get()) ScanMatches;
  StageFrame frame{.scratch = matches};
  const std::optional<Bits> withheld =
      inputs_.present_adjacent((*step.node)[0], chunk, scan.reach, frame);
  if (!withheld) return test_stage(step, chunk, active);
  scan.run(&frame);
  if (matches->count < 0) {
    state.chunks_to_skip = chunks_between_tries;
    return test_stage(step, chunk, active);
  }
  StageResult result;
  matches->mark_rows(frame.inputs[0], static_cast<int>(frame.rows), result);
  result.null = active - *frame.inputs[0].valid;
  result.undecided |= *withheld;
  Outcome outcome = result.decided(active);
  settle(step, chunk, (active - result.null) & result.undecided, outcome);
  return outcome;
}

Outcome StepRunner::test_needles(const Step& step, const Chunk& chunk, const Bits& active) {
  State& state = states_[step.index];
  StageResult result{.undecided = active};
  StageFrame frame;
  if (!state.skips_quick_stage() && rows_for_each_left * active.count() >= chunk.count) {
    const std::optional<Bits> withheld = inputs_.present_adjacent(
        step.column, chunk, {.after = literals::LiteralSet::overread}, frame);
    const StageInput& input = frame.inputs[0];
    // Arrow only recommends alignment.
    const bool is_aligned = reinterpret_cast<uintptr_t>(input.values) % alignof(int32_t) == 0;
    if (withheld && is_aligned &&
        static_cast<const literals::LiteralSet*>(step.node->site.data)
            ->find_in_rows(input.bytes, static_cast<const int32_t*>(input.values),
                           result.truth.words.data(), chunk.count)) {
      result.null = active - *input.valid;
      result.undecided = *withheld;
    } else if (withheld) {
      state.chunks_to_skip = chunks_between_tries;
    }
  }
  Outcome outcome = result.decided(active);
  settle(step, chunk, active & result.undecided, outcome);
  return outcome;
}

Outcome StepRunner::test_screened(const Step& step, const Chunk& chunk, const Bits& active) {
  State& state = states_[step.index];
  const int wanted = active.count();
  if (wanted == 0 || state.skips_quick_stage()) return test_stage(step, chunk, active);
  RowList list;
  const RowList* rows = rows_to_gather(step.cost, chunk, active, wanted, list);
  const StageResult result = run_stage(
      step, step.quick_stage, kernel_.code->stages[step.quick_stage], chunk, rows, nullptr);
  Outcome outcome = result.decided(active);
  const Bits left = active & result.undecided;
  const int left_count = left.count();
  if (left_count == 0) return outcome;

  if (left_count < least_stage_rows) {
    settle(step, chunk, left, outcome);
  } else {
    outcome |= test_stage(step, chunk, left);
  }
  if (left_count * rows_for_each_left > wanted) state.chunks_to_skip = chunks_between_tries;
  return outcome;
}

Outcome StepRunner::test_remembered(const Step& step, const Chunk& chunk, const Bits& active) {
  State& state = states_[step.index];
  const Step& child = step.children[0];
  const int wanted = active.count();
  if (wanted < least_stage_rows || state.skips_quick_stage()) return test(child, chunk, active);
  // Of the tests that read `now`, only those of zones are remembered.
  const int64_t second = child.kind == Step::Kind::Stage ? second_of_now() : 0;
  if (!state.memo) state.memo = std::make_unique<Memo>();
  if (std::exchange(state.answers_for, second) != second) state.memo->clear();

  RowList list;
  const RowList* rows = rows_to_gather(recall_cost, chunk, active, wanted, list);
  const StageResult result = run_stage(
      step, step.quick_stage, kernel_.code->stages[step.quick_stage], chunk, rows, nullptr);
  Outcome outcome = result.decided(active);
  const Bits left = active & result.undecided;
  const int left_count = left.count();
  if (left_count == 0) return outcome;
  outcome |= test(child, chunk, left);

  const bool is_poor =
      (wanted - left_count) * child.cost < wanted * recall_cost + left_count * gathering_cost;
  if (is_poor || state.runs++ % chunks_between_tries == 0) {
    // A memo that still takes in new texts will do better on the next chunk.
    if (remember(*state.memo, step.column, chunk, left - outcome.failed, outcome)) {
      state.runs = 0;
    } else if (is_poor) {
      state.chunks_to_skip = chunks_between_tries;
    }
  }
  return outcome;
}

}  // namespace pj
