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

void BatchEvaluator::run_rows(const Job& job, const CompiledPlan* compiled, ThreadState& thread,
                              int64_t begin, Partition& partition) const {
  thread.begin(job.root, compiled, job.now, partition.end - begin);
  for (int64_t first = begin; first < partition.end; first += chunk_rows) {
    const Chunk chunk{&job.column, first,
                      static_cast<int>(std::min<int64_t>(chunk_rows, partition.end - first))};
    const RowSet failed =
        job.work(thread, chunk, RowSet::read(job.selection, first, chunk.count), partition);
    if (failed.empty()) continue;
    if (!skips_errors()) throw thread.failure(chunk, failed.lowest());
    failed.for_each([&](int row) { partition.skipped.push_back(first + row); });
  }
}

// Returns the number of rows that it interpreted.
int64_t BatchEvaluator::interpret_until_worth_compiling(Output output, const Job& job) {
  Partition& partition = partitions_[0];
  const int64_t length = job.column.length;
  while (program->may_compile() && program->compiled(output) == nullptr) {
    const auto ahead = static_cast<double>(std::max(length, expected_rows) - partition.end);
    if (program->should_compile(ahead * std::max(nanoseconds_per_row_, least_row_cost))) {
      program->compile(output);
    } else if (partition.end == length) {
      break;
    } else {
      const int64_t begin = partition.end;
      partition.end = std::min(length, begin + rows_between_decisions);
      const auto start = std::chrono::steady_clock::now();
      run_rows(job, nullptr, thread, begin, partition);
      const std::chrono::duration<double, std::nano> spent =
          std::chrono::steady_clock::now() - start;
      program->note_interpreted(spent.count());
      // The faster of two measurements is trusted, since the first rows also load zones and caches.
      const double measured = spent.count() / static_cast<double>(partition.end - begin);
      nanoseconds_per_row_ = std::min(measured, last_measured_);
      last_measured_ = measured;
    }
  }
  return partition.end;
}

void BatchEvaluator::run_on_threads(const Job& job, const CompiledPlan* compiled, int64_t begin) {
  const int64_t rows = job.column.length - begin;
  const int64_t chunks = (rows + chunk_rows - 1) / chunk_rows;
  const double row_cost =
      compiled != nullptr ? compiled->plan.root.cost : job.root->cost + least_row_cost;
  const double worthwhile = std::min(static_cast<double>(rows) * row_cost / least_thread_work,
                                     static_cast<double>(std::min<int64_t>(threads, chunks)));
  const int64_t count = std::max<int64_t>(1, static_cast<int64_t>(worthwhile));
  partitions_.resize(count);
  for (int64_t i = 0; i < count; i++) {
    if (i > 0) partitions_[i].begin = partitions_[i - 1].end;
    partitions_[i].end = begin + std::min(rows, chunks * (i + 1) / count * chunk_rows);
  }
  while (std::ssize(helpers_) < count - 1)
    helpers_.push_back(std::make_unique<ThreadState>(*program));

  const auto take = [&](int64_t i) {
    try {
      run_rows(job, compiled, i == 0 ? thread : *helpers_[i - 1],
               i == 0 ? begin : partitions_[i].begin, partitions_[i]);
    } catch (...) {
      partitions_[i].error = std::current_exception();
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

void BatchEvaluator::run(Output output, const pj_column& column, const uint8_t* selection,
                         const Work& work) {
  const Job job{column, selection, program->root(output), now(), work};
  skipped.clear();
  partitions_.assign(1, {});
  const int64_t done = interpret_until_worth_compiling(output, job);
  if (done < column.length) run_on_threads(job, program->compiled(output), done);
  expected_rows = std::max<int64_t>(0, expected_rows - column.length);
  batch_.check_rows();
  for (const Partition& partition : partitions_) {
    if (partition.error) std::rethrow_exception(partition.error);
    skipped.insert(skipped.end(), partition.skipped.begin(), partition.skipped.end());
  }
}

int64_t BatchEvaluator::filter(const ArrowArray& array, const uint8_t* selection, uint8_t* mask,
                               int64_t* indices) {
  run(Output::Verdict, batch_.import(array), selection,
      [mask, indices](ThreadState& worker, const Chunk& chunk, const RowSet& selection,
                      Partition& partition) {
        const Outcome outcome = worker.test(chunk, selection);
        if (mask != nullptr) outcome.yes.write(mask, chunk.first, chunk.count);
        if (indices != nullptr) {
          int64_t* next = indices + partition.begin + partition.matches;
          outcome.yes.for_each([&next, first = chunk.first](int row) { *next++ = first + row; });
        }
        partition.matches += outcome.yes.count();
        return outcome.failed;
      });
  int64_t matches = 0;
  for (const Partition& partition : partitions_) {
    if (indices != nullptr && partition.begin != matches) {
      std::memmove(indices + matches, indices + partition.begin,
                   partition.matches * sizeof *indices);
    }
    matches += partition.matches;
  }
  return matches;
}

void BatchEvaluator::evaluate(Output output, const ArrowArray& array, const uint8_t* selection,
                              ArrowSchema& schema, ArrowArray& column) {
  const pj_column& input = batch_.import(array);
  const Type type = output == Output::Json ? Type::JsonResult : program->root(output)->type;
  ResultColumn result(type, input.length);
  run(output, input, selection,
      [&result, type](ThreadState& worker, const Chunk& chunk, const RowSet& selection,
                      Partition& partition) {
        if (type == Type::Boolean) {
          const Outcome outcome = worker.test(chunk, selection);
          result.put_booleans(chunk, outcome);
          return outcome.failed;
        }
        Payloads payloads;
        const Outcome outcome = worker.compute(chunk, selection, payloads, partition.text);
        result.put(chunk, outcome.yes, payloads);
        return outcome.failed;
      });
  for (Partition& partition : partitions_) result.append_text(std::move(partition.text));
  result.hand_over(schema, column);
}

}  // namespace pj
