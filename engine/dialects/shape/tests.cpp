#include "engine/dialects/shape/tests.hpp"

#include <algorithm>

#include "engine/ir/pattern.hpp"
#include "runtime/json/json.h"

namespace pj::shape {
namespace {

bool is_cell(Node value) { return value->type == Type::Cell; }

Node narrow(Builder& builder, Node value, pj_family family, Type type) {
  return builder.call(Op::Narrow, {value}, {.option = family, .type = type});
}

Node as_text(Builder& builder, Node value) {
  return is_cell(value) ? value : narrow(builder, value, PJ_FAMILY_TEXT, Type::Text);
}

Node spells(Builder& builder, Node text, std::string_view word, bool ignore_case = false) {
  return builder.is_true(builder.match(text, PJ_WHOLE, ignore_case, builder.text(word)));
}

}  // namespace

Node is_absent(Builder& builder, Node value) {
  const Node is_null = builder.is_null(value);
  return is_cell(value) ? builder.any({is_null, spells(builder, value, "")}) : is_null;
}

Node is_boolean(Builder& builder, Node value, bool truth) {
  if (is_cell(value)) return spells(builder, value, truth ? "true" : "false", true);
  const Node boolean = narrow(builder, value, PJ_FAMILY_BOOLEAN, Type::Boolean);
  return builder.is_true(truth ? boolean : builder.negate(boolean));
}

Node is_number_that(Builder& builder, Node value, pj_relation relation, Node bound) {
  const Node number = is_cell(value) ? builder.call(Op::ToNumber, {value})
                                     : narrow(builder, value, PJ_FAMILY_NUMBER, Type::Any);
  return builder.is_true(builder.compare(number, relation, bound));
}

Node is_string(Builder& builder, Node value, std::string_view text) {
  if (is_cell(value) && text.empty()) return builder.boolean(false);
  return spells(builder, as_text(builder, value), text);
}

Node is_string_like(Builder& builder, Node value, std::string_view pattern, Span span) {
  const Node matches =
      builder.is_true(regex_whole(builder, as_text(builder, value), pattern, span));
  if (!is_cell(value)) return matches;
  return builder.all({builder.negate(is_absent(builder, value)), matches});
}

Node container(Builder& builder, Node value) {
  if (!is_cell(value)) return value;
  return builder.call(Op::ParseJson, {value}, {.option = PJ_JSON_OR_NULL, .infallible = true});
}

Node is_map_with(Builder& builder, Node value, std::vector<Node> members) {
  // These are false where their value is missing, as it is from all that is no map.
  const auto needs_value = [](Node test) {
    return test->op == Op::IsTrue || test->op == Op::AnyItem;
  };
  const Node all = builder.all(std::move(members));
  if (needs_value(all) ||
      (all->op == Op::And && std::ranges::any_of(all->arguments, needs_value))) {
    return all;
  }
  const Node map = narrow(builder, value, PJ_FAMILY_MAP, Type::Any);
  return builder.all({builder.negate(builder.is_null(map)), all});
}

Node is_list(Builder& builder, Node value) {
  return builder.negate(builder.is_null(narrow(builder, value, PJ_FAMILY_LIST, Type::Any)));
}

Node is_list_of_size(Builder& builder, Node value, size_t size) {
  const Node wanted = builder.integer(static_cast<int64_t>(size));
  return builder.is_true(builder.compare(builder.call(Op::ListSize, {value}), PJ_EQUAL, wanted));
}

}  // namespace pj::shape
