// The steps that try a quicker kernel before their own. Whether that pays depends on the data, so
// after a chunk where it did not, they go without it for a while.
#include <utility>

#include "engine/executor/executor.hpp"
#include "engine/matchers/literals/literal_set.hpp"
#include "engine/plan/buffer_matches.hpp"

namespace pj {
namespace {

constexpr int chunks_between_tries = 32;
// For fewer rows than this, setting a kernel up costs more than the row function.
constexpr int least_stage_rows = 8;
// A screen costs about half of what the kernel does, and gathering a row as much as the kernel.
constexpr int rows_for_each_left = 4;

// In nanoseconds for each row.
constexpr double recall_cost = 2;

// Returns whether the cache took any in.
bool remember(AnswerCache& cache, Node text, const Chunk& chunk, const RowSet& rows,
              const Outcome& outcome) {
  const auto answer_of = [&](int row) {
    return outcome.yes.has(row) ? answer_yes : outcome.no.has(row) ? answer_no : answer_null;
  };
  RowSet valid;
  const pj_column& column = resolve(text, chunk, valid);
  if (const RowSet nulls = rows - valid; !nulls.empty())
    cache.answer_for_null = answer_of(nulls.lowest());
  const unsigned before = cache.text_count;
  (before < AnswerCache::most_texts ? rows & valid : RowSet()).for_each([&](int row) {
    pj_value value;
    if (pj_column_text(&column, chunk.first + row, &value))
      cache.add({value.as.text.data, value.as.text.size}, answer_of(row));
  });
  return cache.text_count > before;
}

}  // namespace

Outcome Executor::test_scan(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  State& state = states_[step.index];
  if (state.skips_quick_stage() || 2 * selection.count() < chunk.count) {
    return test_stage(step, chunk, selection);
  }
  const NativeKernel& scan = compiled_.code->kernels[step.quick_stage];
  auto* matches = new (scratch_.get()) BufferMatches;
  KernelArgs args{.scratch = matches};
  const std::optional<RowSet> unsafe_to_read =
      inputs_.present_adjacent((*step.node)[0], chunk, scan.overread, args);
  if (!unsafe_to_read) return test_stage(step, chunk, selection);
  scan.run(&args);
  if (matches->count < 0) {
    state.chunks_to_skip = chunks_between_tries;
    return test_stage(step, chunk, selection);
  }
  KernelResult result;
  matches->mark_rows(args.inputs[0], static_cast<int>(args.rows), result);
  result.null = selection - *args.inputs[0].valid;
  result.undecided |= *unsafe_to_read;
  Outcome outcome = result.decided(selection);
  run_by_row(step, chunk, (selection - result.null) & result.undecided, outcome);
  return outcome;
}

Outcome Executor::test_needles(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  State& state = states_[step.index];
  KernelResult result{.undecided = selection};
  KernelArgs args;
  if (!state.skips_quick_stage() && rows_for_each_left * selection.count() >= chunk.count) {
    const std::optional<RowSet> unsafe_to_read = inputs_.present_adjacent(
        step.column, chunk, {.after = literals::LiteralSet::overread}, args);
    const KernelInput& input = args.inputs[0];
    // Arrow only recommends alignment.
    const bool is_aligned = reinterpret_cast<uintptr_t>(input.values) % alignof(int32_t) == 0;
    if (unsafe_to_read && is_aligned &&
        static_cast<const literals::LiteralSet*>(step.node->site.data)
            ->find_in_rows(input.bytes, static_cast<const int32_t*>(input.values),
                           result.truth.words.data(), chunk.count)) {
      result.null = selection - *input.valid;
      result.undecided = *unsafe_to_read;
    } else if (unsafe_to_read) {
      state.chunks_to_skip = chunks_between_tries;
    }
  }
  Outcome outcome = result.decided(selection);
  run_by_row(step, chunk, selection & result.undecided, outcome);
  return outcome;
}

Outcome Executor::test_screened(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  State& state = states_[step.index];
  const int wanted = selection.count();
  if (wanted == 0 || state.skips_quick_stage()) return test_stage(step, chunk, selection);
  SelectionVector list;
  const SelectionVector* rows = rows_to_gather(step.cost, chunk, selection, wanted, list);
  const KernelResult result = run_stage(
      step, step.quick_stage, compiled_.code->kernels[step.quick_stage], chunk, rows, nullptr);
  Outcome outcome = result.decided(selection);
  const RowSet left = selection & result.undecided;
  const int left_count = left.count();
  if (left_count == 0) return outcome;

  if (left_count < least_stage_rows) {
    run_by_row(step, chunk, left, outcome);
  } else {
    outcome |= test_stage(step, chunk, left);
  }
  if (left_count * rows_for_each_left > wanted) state.chunks_to_skip = chunks_between_tries;
  return outcome;
}

Outcome Executor::test_remembered(const PlanNode& step, const Chunk& chunk,
                                  const RowSet& selection) {
  State& state = states_[step.index];
  const PlanNode& child = step.children[0];
  const int wanted = selection.count();
  if (wanted < least_stage_rows || state.skips_quick_stage()) return test(child, chunk, selection);
  // Of the tests that read `now`, only those of zones are remembered.
  const int64_t second = child.kind == PlanNode::Kind::Kernel ? second_of_now() : 0;
  if (!state.cache) state.cache = std::make_unique<AnswerCache>();
  if (std::exchange(state.answers_for, second) != second) state.cache->clear();

  SelectionVector list;
  const SelectionVector* rows = rows_to_gather(recall_cost, chunk, selection, wanted, list);
  const KernelResult result = run_stage(
      step, step.quick_stage, compiled_.code->kernels[step.quick_stage], chunk, rows, nullptr);
  Outcome outcome = result.decided(selection);
  const RowSet left = selection & result.undecided;
  const int left_count = left.count();
  if (left_count == 0) return outcome;
  outcome |= test(child, chunk, left);

  const bool is_poor =
      (wanted - left_count) * child.cost < wanted * recall_cost + left_count * gathering_cost;
  if (is_poor || state.runs++ % chunks_between_tries == 0) {
    // A cache that still takes in new texts will do better on the next chunk.
    if (remember(*state.cache, step.column, chunk, left - outcome.failed, outcome)) {
      state.runs = 0;
    } else if (is_poor) {
      state.chunks_to_skip = chunks_between_tries;
    }
  }
  return outcome;
}

}  // namespace pj
