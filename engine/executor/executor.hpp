// Runs the steps of a compiled's plan, and keeps what one thread learns as it does.
#pragma once

#include <vector>

#include "engine/executor/inputs/kernel_inputs.hpp"
#include "engine/plan/answer_cache.hpp"
#include "engine/plan/compiled_plan.hpp"

namespace pj {

// What it costs, in nanoseconds, to move a row next to the other survivors and its answer back.
constexpr double gathering_cost = 2;

inline void record(Outcome& outcome, int row, bool succeeded, const pj_value& result) {
  if (!succeeded) {
    outcome.failed.add(row);
  } else if (result.kind == PJ_BOOLEAN) {
    (result.as.integer != 0 ? outcome.yes : outcome.no).add(row);
  }
}

class Executor {
 public:
  Executor(const CompiledPlan& compiled, pj_context& context);

  [[nodiscard]] const CompiledPlan& compiled() const { return compiled_; }

  void begin_batch(int64_t rows);

  Outcome test(const PlanNode& step, const Chunk& chunk, const RowSet& selection);

  // Runs a kernel whose result is no boolean. Returns the rows that it left undecided.
  RowSet compute(const PlanNode& step, const Chunk& chunk, const RowSet& selection,
                 int64_t* payloads, RowSet& valid);

  bool run_row(const PlanNode& step, const Chunk& chunk, int row, pj_value& result) {
    pj_value subject;
    pj_begin_row(&context_);
    pj_column_read(chunk.subject, chunk.first + row, &subject);
    return compiled_.code->row_functions[step.row_function](&context_, compiled_.sites.data(),
                                                            &subject, &result);
  }

 private:
  struct Term {
    const PlanNode* step = nullptr;
    // Recent rows that it was given, and that it decided. At first it is taken to run_by_row half.
    double seen = 2;
    double decided = 1;
  };

  struct State {
    std::vector<Term> terms;  // of an And or Or, in the order to try them
    int64_t runs = 0;
    int chunks_to_skip = 0;  // before its quick kernel is tried again
    std::unique_ptr<AnswerCache> cache;
    std::vector<uint8_t> answers;  // for each slot of a Lookup, or each entry of a Dictionary
    int64_t answers_for = 0;       // the second of `now`, or the batch, that they hold for
    std::vector<uint64_t> items;   // that passed the test of an Items step
    std::vector<int64_t> offsets;  // of its lists

    bool skips_quick_stage() {
      if (chunks_to_skip == 0) return false;
      chunks_to_skip--;
      return true;
    }
  };

  // Fills `list` and returns it where the rows are few enough to be worth packing together.
  static const SelectionVector* rows_to_gather(double cost, const Chunk& chunk,
                                               const RowSet& selection, int count,
                                               SelectionVector& list);

  void run_by_row(const PlanNode& step, const Chunk& chunk, const RowSet& rows, Outcome& outcome);
  Outcome test_junction(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_stage(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_scan(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_needles(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_screened(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_remembered(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_pattern(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_dictionary(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  Outcome test_items(const PlanNode& step, const Chunk& chunk, const RowSet& selection);
  KernelResult run_stage(const PlanNode& step, size_t index, const NativeKernel& compiled,
                         const Chunk& chunk, const SelectionVector* rows, int64_t* payloads);
  // Offsets of zones change only at whole seconds.
  [[nodiscard]] int64_t second_of_now() const;
  void prepare_answers(const Kernel& kernel, State& state) const;
  void learn(const PlanNode& step, const Chunk& chunk, const SelectionVector* rows,
             const RowSet& unknown, Outcome& outcome);

  const CompiledPlan& compiled_;
  pj_context& context_;
  std::vector<State> states_;
  KernelInputs inputs_;
  std::unique_ptr<uint64_t[]> scratch_;
  int64_t batch_serial_ = 0;
  int64_t batch_rows_ = 0;
};

}  // namespace pj
