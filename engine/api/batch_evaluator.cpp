#include "engine/api/batch_evaluator.hpp"

#include <algorithm>
#include <system_error>
#include <thread>

namespace pj {
namespace {

// While the auto tier interprets, it thinks again after this many rows.
constexpr int64_t rows_between_decisions = 256;
// No row is interpreted faster than this, in nanoseconds.
constexpr double least_row_cost = 10;
// A thread is started only for at least this much work, in nanoseconds.
constexpr double least_thread_work = 100'000;

}  // namespace

BatchEvaluator::BatchEvaluator(std::shared_ptr<Program> bound)
    : Evaluator(std::move(bound), false), batch_(program->input(), program->uses()) {}

void BatchEvaluator::run_rows(const Job& job, const Kernel* kernel, Runner& runner, int64_t begin,
                              Share& share) const {
  runner.begin(job.root, kernel, job.now, share.end - begin);
  for (int64_t first = begin; first < share.end; first += chunk_rows) {
    const Chunk chunk{&job.column, first,
                      static_cast<int>(std::min<int64_t>(chunk_rows, share.end - first))};
    const Bits failed =
        job.work(runner, chunk, Bits::read(job.selection, first, chunk.count), share);
    if (failed.empty()) continue;
    if (!skips_errors()) throw runner.failure(chunk, failed.lowest());
    failed.for_each([&](int row) { share.skipped.push_back(first + row); });
  }
}

// Returns the number of rows that it interpreted.
int64_t BatchEvaluator::interpret_until_worth_compiling(Goal goal, const Job& job) {
  Share& share = shares_[0];
  const int64_t length = job.column.length;
  while (program->may_compile() && program->kernel(goal) == nullptr) {
    const auto ahead = static_cast<double>(std::max(length, expected_rows) - share.end);
    if (program->should_compile(ahead * std::max(nanoseconds_per_row_, least_row_cost))) {
      program->compile(goal);
    } else if (share.end == length) {
      break;
    } else {
      const int64_t begin = share.end;
      share.end = std::min(length, begin + rows_between_decisions);
      const auto start = std::chrono::steady_clock::now();
      run_rows(job, nullptr, runner, begin, share);
      const std::chrono::duration<double, std::nano> spent =
          std::chrono::steady_clock::now() - start;
      program->note_interpreted(spent.count());
      // The faster of two measurements is trusted, since the first rows also load zones and caches.
      const double measured = spent.count() / static_cast<double>(share.end - begin);
      nanoseconds_per_row_ = std::min(measured, last_measured_);
      last_measured_ = measured;
    }
  }
  return share.end;
}

void BatchEvaluator::run_on_threads(const Job& job, const Kernel* kernel, int64_t begin) {
  const int64_t rows = job.column.length - begin;
  const int64_t chunks = (rows + chunk_rows - 1) / chunk_rows;
  const double row_cost =
      kernel != nullptr ? kernel->plan.root.cost : job.root->cost + least_row_cost;
  const double worthwhile = std::min(static_cast<double>(rows) * row_cost / least_thread_work,
                                     static_cast<double>(std::min<int64_t>(threads, chunks)));
  const int64_t count = std::max<int64_t>(1, static_cast<int64_t>(worthwhile));
  shares_.resize(count);
  for (int64_t i = 0; i < count; i++) {
    if (i > 0) shares_[i].begin = shares_[i - 1].end;
    shares_[i].end = begin + std::min(rows, chunks * (i + 1) / count * chunk_rows);
  }
  while (std::ssize(helpers_) < count - 1) helpers_.push_back(std::make_unique<Runner>(*program));

  const auto take = [&](int64_t i) {
    try {
      run_rows(job, kernel, i == 0 ? runner : *helpers_[i - 1], i == 0 ? begin : shares_[i].begin,
               shares_[i]);
    } catch (...) {
      shares_[i].error = std::current_exception();
    }
  };
  std::vector<std::jthread> started;
  for (int64_t i = 1; i < count; i++) {
    try {
      started.emplace_back(take, i);
    } catch (const std::system_error&) {
      take(i);
    }
  }
  take(0);
}

void BatchEvaluator::run(Goal goal, const pj_column& column, const uint8_t* selection,
                         const Work& work) {
  const Job job{column, selection, program->root(goal), now(), work};
  skipped.clear();
  shares_.assign(1, {});
  const int64_t done = interpret_until_worth_compiling(goal, job);
  if (done < column.length) run_on_threads(job, program->kernel(goal), done);
  expected_rows = std::max<int64_t>(0, expected_rows - column.length);
  batch_.check_rows();
  for (const Share& share : shares_) {
    if (share.error) std::rethrow_exception(share.error);
    skipped.insert(skipped.end(), share.skipped.begin(), share.skipped.end());
  }
}

int64_t BatchEvaluator::filter(const ArrowArray& array, const uint8_t* selection, uint8_t* mask,
                               int64_t* indices) {
  run(Goal::Verdict, batch_.import(array), selection,
      [mask, indices](Runner& worker, const Chunk& chunk, const Bits& active, Share& share) {
        const Outcome outcome = worker.test(chunk, active);
        if (mask != nullptr) outcome.yes.write(mask, chunk.first, chunk.count);
        if (indices != nullptr) {
          int64_t* next = indices + share.begin + share.matches;
          outcome.yes.for_each([&next, first = chunk.first](int row) { *next++ = first + row; });
        }
        share.matches += outcome.yes.count();
        return outcome.failed;
      });
  int64_t matches = 0;
  for (const Share& share : shares_) {
    if (indices != nullptr && share.begin != matches) {
      std::memmove(indices + matches, indices + share.begin, share.matches * sizeof *indices);
    }
    matches += share.matches;
  }
  return matches;
}

void BatchEvaluator::evaluate(Goal goal, const ArrowArray& array, const uint8_t* selection,
                              ArrowSchema& schema, ArrowArray& column) {
  const pj_column& input = batch_.import(array);
  const Type type = goal == Goal::Json ? Type::JsonResult : program->root(goal)->type;
  ResultColumn result(type, input.length);
  run(goal, input, selection,
      [&result, type](Runner& worker, const Chunk& chunk, const Bits& active, Share& share) {
        if (type == Type::Boolean) {
          const Outcome outcome = worker.test(chunk, active);
          result.put_booleans(chunk, outcome);
          return outcome.failed;
        }
        Payloads payloads;
        const Outcome outcome = worker.compute(chunk, active, payloads, share.text);
        result.put(chunk, outcome.yes, payloads);
        return outcome.failed;
      });
  for (Share& share : shares_) result.append_text(std::move(share.text));
  result.hand_over(schema, column);
}

}  // namespace pj
