// The library splits one large batch between threads. Many small batches are instead dealt out
// here, each whole to the next free thread, and their results are put back in order.
#include "integrations/python/native/scan.hpp"

#include <algorithm>
#include <atomic>
#include <system_error>
#include <thread>

namespace pj::python {
namespace {

// With fewer rows than this, starting a thread can cost more than it saves.
constexpr int64_t least_rows_for_a_thread = 16'384;
// With fewer batches for each thread, one of them may be left with much more than its share.
constexpr int64_t least_batches_for_a_thread = 2;

}  // namespace

Scan::Scan(const predjit::Predicate& predicate, const ArrowSchema& schema, Output output,
           int64_t now, const predjit::Parameters* parameters, unsigned threads)
    : predicate_(predicate),
      schema_(schema),
      output_(output),
      now_(now),
      parameters_(parameters),
      threads_(threads) {
  bind(1);
}

void Scan::bind(size_t count) {
  while (evaluators_.size() < count) {
    evaluators_.push_back(predicate_.bind(schema_));
    evaluators_.back().set_now(now_);
    if (parameters_ != nullptr) evaluators_.back().set_parameters(*parameters_);
  }
}

void Scan::perform(Task& task, predjit::Evaluator& evaluator) const noexcept {
  try {
    if (output_ == Output::Count) task.matches = evaluator.count(*task.batch);
    if (output_ == Output::Mask) task.column = mask_of(evaluator, *task.batch);
    if (output_ == Output::Indices)
      task.column = indices_of(evaluator, *task.batch, task.first_row);
    if (output_ == Output::Evaluate) task.column = evaluator.evaluate(*task.batch);
    task.skipped = std::ssize(evaluator.skipped());
  } catch (const predjit::Error& error) {
    task.error = std::make_exception_ptr(BatchError{error, task.first_row});
  } catch (...) {
    task.error = std::current_exception();
  }
}

void Scan::perform_on_threads(std::vector<Task>& tasks, size_t threads) {
  std::atomic<size_t> next = 0;
  const auto work = [&](size_t thread) {
    for (size_t index = next++; index < tasks.size(); index = next++) {
      perform(tasks[index], evaluators_[thread]);
      // All earlier batches have been taken, so the first error is among those begun.
      if (tasks[index].error) next = tasks.size();
    }
  };
  std::vector<std::jthread> started;
  try {
    for (size_t thread = 1; thread < threads; ++thread) started.emplace_back(work, thread);
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): the others do its share
  }
  work(0);
}

void Scan::add(std::span<const ArrowArray> batches, int64_t rows_to_follow) {
  std::vector<Task> tasks;
  tasks.reserve(batches.size());
  int64_t rows = 0;
  int64_t longest = 1;
  for (const ArrowArray& batch : batches) {
    if (batch.length < 0) throw std::invalid_argument("an Arrow array has a negative length");
    tasks.push_back({&batch, rows_ + rows});
    rows += batch.length;
    longest = std::max(longest, batch.length);
  }
  rows_ += rows;

  const int64_t wanted = std::clamp<int64_t>(rows / least_rows_for_a_thread, 1, threads_);
  const bool has_small_batches =
      rows / longest >= wanted * least_batches_for_a_thread || longest < least_rows_for_a_thread;
  const size_t threads = has_small_batches ? wanted : 1;
  bind(threads);
  for (predjit::Evaluator& evaluator : evaluators_) {
    evaluator.set_threads(threads > 1 ? 1 : threads_);
    evaluator.expect_rows(rows + rows_to_follow);
  }
  perform_on_threads(tasks, threads);

  for (Task& task : tasks) {
    if (task.error) std::rethrow_exception(task.error);
    matches_ += task.matches;
    skipped_ += task.skipped;
    if (output_ != Output::Count) parts_.push_back(std::move(task.column));
  }
}

predjit::Column Scan::finish() && {
  predjit_type type = output_ == Output::Mask ? PREDJIT_BOOLEAN : PREDJIT_LONG;
  if (output_ == Output::Evaluate) type = predjit_result_type(evaluators_[0].get());
  return concatenate(std::move(parts_), format_of(type));
}

}  // namespace pj::python
