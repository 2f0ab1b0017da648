// Runs the steps of a kernel's plan, and keeps what one thread learns as it does.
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

class StepRunner {
 public:
  StepRunner(const Kernel& kernel, pj_context& context);

  [[nodiscard]] const Kernel& kernel() const { return kernel_; }

  void begin_batch(int64_t rows);

  Outcome test(const Step& step, const Chunk& chunk, const Bits& active);

  // Runs a stage whose result is no boolean. Returns the rows that it left undecided.
  Bits compute(const Step& step, const Chunk& chunk, const Bits& active, int64_t* payloads,
               Bits& valid);

  bool run_row(const Step& step, const Chunk& chunk, int row, pj_value& result) {
    pj_value subject;
    pj_begin_row(&context_);
    pj_column_read(chunk.subject, chunk.first + row, &subject);
    return kernel_.code->row_functions[step.row_function](&context_, kernel_.sites.data(), &subject,
                                                          &result);
  }

 private:
  struct Term {
    const Step* step = nullptr;
    // Recent rows that it was given, and that it settled. At first it is taken to settle half.
    double seen = 2;
    double settled = 1;
  };

  struct State {
    std::vector<Term> terms;  // of an And or Or, in the order to try them
    int64_t runs = 0;
    int chunks_to_skip = 0;  // before its quick stage is tried again
    std::unique_ptr<Memo> memo;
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
  static const RowList* rows_to_gather(double cost, const Chunk& chunk, const Bits& active,
                                       int count, RowList& list);

  void settle(const Step& step, const Chunk& chunk, const Bits& rows, Outcome& outcome);
  Outcome test_junction(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_stage(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_scan(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_needles(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_screened(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_remembered(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_pattern(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_dictionary(const Step& step, const Chunk& chunk, const Bits& active);
  Outcome test_items(const Step& step, const Chunk& chunk, const Bits& active);
  StageResult run_stage(const Step& step, size_t index, const CompiledStage& compiled,
                        const Chunk& chunk, const RowList* rows, int64_t* payloads);
  // Offsets of zones change only at whole seconds.
  [[nodiscard]] int64_t second_of_now() const;
  void prepare_answers(const Stage& stage, State& state) const;
  void learn(const Step& step, const Chunk& chunk, const RowList* rows, const Bits& unknown,
             Outcome& outcome);

  const Kernel& kernel_;
  pj_context& context_;
  std::vector<State> states_;
  StageInputs inputs_;
  std::unique_ptr<uint64_t[]> scratch_;
  int64_t batch_serial_ = 0;
  int64_t batch_rows_ = 0;
};

}  // namespace pj
