// One thread's state while it evaluates a program, in either tier.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/columns/result_column.hpp"
#include "engine/executor/executor.hpp"
#include "engine/interpreter/interpreter.hpp"
#include "engine/program/program.hpp"

namespace pj {

class ThreadState {
 public:
  explicit ThreadState(const Program& program);

  pj_context& context() { return context_; }
  [[nodiscard]] const pj_context& context() const { return context_; }

  // Of the last batch, or null if the interpreter took that.
  [[nodiscard]] const Executor* executor() const { return is_native_ ? executor_.get() : nullptr; }

  // Starts on `rows` rows of a new batch. A null plan means the interpreter.
  void begin(Node root, const CompiledPlan* compiled, int64_t now, int64_t rows);

  Outcome test(const Chunk& chunk, Selection selection);

  // The rows that have a value are `yes`. Texts are appended to `text`.
  Outcome compute(const Chunk& chunk, Selection selection, Payloads& payloads, std::string& text);

  // False on a row error.
  bool interpret(Node root, const pj_value& subject, pj_value& result);

  // The error of a row that failed.
  Error failure(Output output, const Chunk& chunk, int row);

  // The warning about the first of the rows that has the doubt, if one has.
  std::optional<Error> explain(const Doubt& doubt, const Chunk& chunk, const RowSet& rows);

 private:
  bool interpret_row(Node root, const Chunk& chunk, int row, pj_value& result);

  const Program& program_;
  Context context_;
  Node root_ = nullptr;
  std::unique_ptr<Interpreter> interpreter_;
  std::unique_ptr<Executor> executor_;
  bool is_native_ = false;
};

}  // namespace pj
