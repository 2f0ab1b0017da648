// Evaluates one row at a time, for engines that work that way.
#pragma once

#include <span>

#include "engine/execution/evaluator.hpp"

namespace pj {

class RowEvaluator final : public Evaluator {
 public:
  RowEvaluator(std::shared_ptr<Program> program, std::span<const predjit_field> fields);
  ~RowEvaluator() override;

  // A row that is skipped gives null.
  void run(Goal goal, const predjit_value* values, pj_value& result);

 private:
  bool prepare(const predjit_value* values);
  bool interpret(Goal goal, const pj_value& subject, pj_value& result);
  void report_interpreted();

  bool is_bare_;
  std::vector<predjit_type> types_;
  std::vector<pj_text> names_;
  std::vector<pj_value> parsed_;
  pj_row row_{};
  pj_value row_value_{};
  double interpreted_ = 0;  // nanoseconds that the program has not heard of yet
};

}  // namespace pj
