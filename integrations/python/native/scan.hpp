// One call of a predicate on all the batches of an input, without Python's lock.
#pragma once

#include <span>

#include "integrations/python/native/columns.hpp"

namespace pj::python {

enum class Output { Count, Mask, Indices, Evaluate };

// An error in the batch that starts at `first_row` of the input.
struct BatchError {
  predjit::Error error;
  int64_t first_row;
};

class Scan {
 public:
  // The predicate, the schema and any parameters must outlive the scan.
  Scan(const predjit::Predicate& predicate, const ArrowSchema& schema, Output output, int64_t now,
       const predjit::Parameters* parameters, unsigned threads);

  // Takes the next batches. The rows that are said to follow help the auto tier to decide.
  void add(std::span<const ArrowArray> batches, int64_t rows_to_follow);

  [[nodiscard]] int64_t matches() const { return matches_; }
  [[nodiscard]] int64_t skipped() const { return skipped_; }
  std::vector<predjit::Error> take_warnings() { return evaluators_[0].take_warnings(); }
  predjit::Column finish() &&;

 private:
  struct Task {
    const ArrowArray* batch;
    int64_t first_row;
    int64_t matches = 0;
    int64_t skipped = 0;
    predjit::Column column;
    std::exception_ptr error;
  };

  void bind(size_t count);
  void perform(Task& task, predjit::Evaluator& evaluator) const noexcept;
  void perform_on_threads(std::vector<Task>& tasks, size_t threads);

  const predjit::Predicate& predicate_;
  const ArrowSchema& schema_;
  Output output_;
  int64_t now_;
  const predjit::Parameters* parameters_;
  unsigned threads_;
  std::vector<predjit::Evaluator> evaluators_;  // one for each thread
  int64_t rows_ = 0;
  int64_t matches_ = 0;
  int64_t skipped_ = 0;
  std::vector<predjit::Column> parts_;
};

}  // namespace pj::python
