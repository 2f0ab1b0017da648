#include "engine/program/thread_state.hpp"

namespace pj {

ThreadState::ThreadState(const Program& program) : program_(program), context_(program.options()) {
  context_.locale = program.options().locale();
}

void ThreadState::begin(Node root, const CompiledPlan* compiled, int64_t now, int64_t rows) {
  root_ = root;
  context_.now = now;
  is_native_ = compiled != nullptr;
  if (!is_native_) return;
  if (!executor_ || &executor_->compiled() != compiled)
    executor_ = std::make_unique<Executor>(*compiled, context_, program_.options());
  executor_->begin_batch(rows);
}

bool ThreadState::interpret(Node root, const pj_value& subject, pj_value& result) {
  if (!interpreter_) interpreter_ = std::make_unique<Interpreter>(program_.node_count(), context_);
  return interpreter_->run(root, subject, result);
}

bool ThreadState::interpret_row(Node root, const Chunk& chunk, int row, pj_value& result) {
  pj_value subject;
  pj_begin_row(&context_);
  pj_column_read(chunk.subject, chunk.first + row, &subject);
  return interpret(root, subject, result);
}

Outcome ThreadState::test(const Chunk& chunk, Selection selection) {
  if (is_native_) return executor_->root().test(chunk, selection);
  Outcome outcome;
  selection.rows.for_each([&](int row) {
    pj_value result;
    const bool succeeded = interpret_row(root_, chunk, row, result);
    outcome.record(row, succeeded, result);
  });
  return outcome;
}

Outcome ThreadState::compute(const Chunk& chunk, Selection selection, Payloads& payloads,
                             std::string& text) {
  if (is_native_) return executor_->root().compute(chunk, selection, payloads, text);
  Outcome outcome;
  selection.rows.for_each([&](int row) {
    pj_value result;
    const bool succeeded = interpret_row(root_, chunk, row, result);
    payloads.record(row, succeeded, result, outcome, text);
  });
  return outcome;
}

std::optional<Error> ThreadState::explain(const Doubt& doubt, const Chunk& chunk,
                                          const RowSet& rows) {
  for (int row = 0; row < chunk.count; row++) {
    pj_value value;
    if (!rows.has(row) || !interpret_row(doubt.condition, chunk, row, value) ||
        value.kind == PJ_NULL || value.as.integer == 0) {
      continue;
    }
    std::vector<std::string> texts;
    for (const Node shown : doubt.texts) {
      const bool has_text = interpret_row(shown, chunk, row, value) && value.kind == PJ_TEXT;
      texts.emplace_back(has_text ? std::string_view(value.as.text.data, value.as.text.size) : "");
    }
    Error warning = doubt.explain(texts);
    warning.name = doubt.field_name();
    warning.row = chunk.first + row;
    return warning;
  }
  return std::nullopt;
}

Error ThreadState::failure(Output output, const Chunk& chunk, int row) {
  // Later rows may have failed since, so the row is evaluated again for its message.
  pj_value result;
  interpret_row(program_.reference(output), chunk, row, result);
  Error error(context_.error);
  error.row = chunk.first + row;
  return error;
}

}  // namespace pj
