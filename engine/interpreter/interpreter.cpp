#include "engine/interpreter/interpreter.hpp"

#include "runtime/nested/nested.h"

namespace pj {
namespace {

bool is(const pj_value& value, bool truth) {
  return value.kind == PJ_BOOLEAN && (value.as.integer != 0) == truth;
}

}  // namespace

Interpreter::Interpreter(size_t node_count, pj_context& context)
    : context_(context), slots_(node_count) {}

bool Interpreter::run(Node root, const pj_value& subject, pj_value& result) {
  subject_ = &subject;
  subject_serial_ = ++last_serial_;
  arguments_.clear();
  errors_.clear();
  if (copy(root, result)) return true;
  context_.error = errors_[error_];
  return false;
}

// Null on a row error.
const pj_value* Interpreter::evaluate(Node node) {
  if (node->op == Op::Constant) return &node->site.constant;
  if (node->op == Op::Subject) return subject_;
  Slot& slot = slots_[node->id];
  if (slot.subject_serial != subject_serial_) {
    slot.error = compute(node, slot.value) ? no_error : error_;
    slot.subject_serial = subject_serial_;
  }
  if (slot.error == no_error) return &slot.value;
  error_ = slot.error;
  return nullptr;
}

bool Interpreter::copy(Node node, pj_value& result) {
  const pj_value* value = evaluate(node);
  if (value != nullptr) result = *value;
  return value != nullptr;
}

bool Interpreter::compute(Node node, pj_value& result) {
  if (node->op == Op::And || node->op == Op::Or) return junction(node, node->op == Op::Or, result);
  if (node->op == Op::AnyItem) return any_item(node, result);
  if (node->op > Op::AnyItem) return call(node, result);

  const pj_value* first = evaluate((*node)[0]);
  if (first == nullptr) return false;
  if (node->op == Op::If) return copy((*node)[is(*first, true) ? 1 : 2], result);
  if (node->op == Op::Then) return copy((*node)[1], result);
  return first->kind == PJ_NULL ? pj_set_null(&result) : pj_set_boolean(&result, is(*first, false));
}

bool Interpreter::junction(Node node, bool decisive, pj_value& result) {
  bool saw_null = false;
  int first_error = no_error;
  for (const Node term : node->arguments) {
    const size_t open_arguments = arguments_.size();
    const pj_value* value = evaluate(term);
    if (value == nullptr) {
      if (!node->is_unordered()) return false;
      if (first_error == no_error) first_error = error_;
      arguments_.resize(open_arguments);
      continue;
    }
    if (is(*value, decisive)) return pj_set_boolean(&result, decisive);
    saw_null |= value->kind == PJ_NULL;
  }
  error_ = first_error;
  if (first_error != no_error) return false;
  return saw_null ? pj_set_null(&result) : pj_set_boolean(&result, !decisive);
}

bool Interpreter::any_item(Node node, pj_value& result) {
  const pj_value* list = evaluate((*node)[0]);
  if (list == nullptr) return false;
  const pj_value* outer = subject_;
  const uint64_t outer_serial = subject_serial_;
  pj_cursor cursor;
  pj_value item;
  bool found = false;
  bool failed = false;
  subject_ = &item;
  for (pj_list_open(list, &cursor); !found && !failed && pj_list_next(&cursor, &item);) {
    subject_serial_ = ++last_serial_;
    const pj_value* passes = evaluate((*node)[1]);
    failed = passes == nullptr;
    found = !failed && is(*passes, true);
  }
  subject_ = outer;
  subject_serial_ = outer_serial;
  return !failed && pj_set_boolean(&result, found);
}

bool Interpreter::call(Node node, pj_value& result) {
  const size_t first = arguments_.size();
  bool saw_null = false;
  for (const Node argument : node->arguments) {
    const pj_value* value = evaluate(argument);
    if (value == nullptr) return false;
    saw_null |= value->kind == PJ_NULL;
    arguments_.push_back(value);
  }
  const Operation& row = operation(node->op);
  const bool succeeded =
      saw_null && row.nulls == NullRule::Propagate
          ? pj_set_null(&result)
          : row.function(&context_, &node->site, arguments_.data() + first, &result);
  arguments_.resize(first);
  if (!succeeded) {
    error_ = static_cast<int>(errors_.size());
    errors_.push_back(context_.error);
  }
  return succeeded;
}

}  // namespace pj
