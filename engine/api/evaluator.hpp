// What the evaluators of batches and of single rows have in common.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/program/thread_state.hpp"

// The public handle is the base class itself.
struct predjit_evaluator {
  predjit_evaluator(std::shared_ptr<pj::Program> cached, bool takes_rows)
      : bound(std::move(cached)), takes_rows(takes_rows), warnings(bound->warnings()) {
    predjit_evaluator::use(bound);
  }
  virtual ~predjit_evaluator() = default;

  // Goes on with `bound` itself, or with what some parameters have made of it.
  virtual void use(std::shared_ptr<pj::Program> next) {
    thread.emplace(*next);
    program = std::move(next);
  }

  // With what became of the rows. Empty unless the last rows ran by a plan.
  [[nodiscard]] virtual std::string print_plan_in_use() const = 0;

  // In microseconds.
  [[nodiscard]] int64_t now() const {
    if (fixed_now || !program->uses_now()) return fixed_now.value_or(0);
    const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
    return std::chrono::duration_cast<std::chrono::microseconds>(since_1970).count();
  }

  [[nodiscard]] bool skips_errors() const {
    return program->options().has(PREDJIT_SKIP_ROW_ERRORS);
  }

  std::shared_ptr<pj::Program> bound;
  std::shared_ptr<pj::Program> program;
  bool takes_rows;
  std::vector<pj::Error> warnings;
  size_t warnings_given = 0;
  std::optional<pj::ThreadState> thread;  // made anew for each program
  std::optional<int64_t> fixed_now;
  unsigned threads = 1;
  int64_t expected_rows = 0;
  std::vector<int64_t> skipped;
  std::string listing;
};

namespace pj {
using Evaluator = predjit_evaluator;
}
