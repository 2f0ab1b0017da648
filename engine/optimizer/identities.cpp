#include "engine/optimizer/identities.hpp"

#include <algorithm>
#include <charconv>

namespace pj {
namespace {

bool is_moment(Type type) {
  return type == Type::Date || type == Type::DateTime || type == Type::Timestamp;
}

bool is_of_family(Type type, int64_t family) {
  switch (family) {
    case PJ_FAMILY_BOOLEAN:
      return type == Type::Boolean;
    case PJ_FAMILY_NUMBER:
      return is_number(type);
    case PJ_FAMILY_TEXT:
      return is_text(type);
    case PJ_FAMILY_LIST:
      return type == Type::List;
    default:
      return type == Type::Struct || type == Type::Map;
  }
}

Node simplify_compare(Builder& builder, Node left, int64_t relation, Node right) {
  if (left->is_constant() && !right->is_constant()) {
    return builder.compare(right, mirrored(relation), left);
  }
  if (!right->is_constant() || right->is_null()) return nullptr;
  if (is_text(left->type) && is_text(right->type) &&
      (relation == PJ_EQUAL || relation == PJ_NOT_EQUAL)) {
    const Node equal = builder.match(left, PJ_WHOLE, false, right);
    return relation == PJ_EQUAL ? equal : builder.negate(equal);
  }
  // Telling the empty text from the rest needs no count of characters.
  const bool is_zero = (right->type == Type::Int || right->type == Type::Long) &&
                       right->site.constant.as.integer == 0;
  const bool if_empty = (relation & PJ_EQUAL) != 0;
  if (left->op == Op::Length && is_zero && if_empty != ((relation & PJ_GREATER) != 0)) {
    const Node empty = builder.match((*left)[0], PJ_WHOLE, false, builder.text(""));
    return if_empty ? empty : builder.negate(empty);
  }
  return nullptr;
}

// An integer's text equals a needle that is an integer's text just where the two are equal.
Node simplify_match(Builder& builder, Node text, int64_t option, Node needle) {
  if ((option & PJ_WHOLE) != PJ_WHOLE || text->op != Op::ToText || !needle->is_constant() ||
      needle->is_null()) {
    return nullptr;
  }
  const Node value = (*text)[0];
  if (value->type != Type::Int && value->type != Type::Long) return nullptr;
  const std::string_view digits = needle->text();
  int64_t number = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (std::to_string(number) != digits) return nullptr;
  return builder.compare(value, PJ_EQUAL, builder.integer(number));
}

}  // namespace

Node apply_identities(Builder& builder, Op op, const std::vector<Node>& arguments,
                      const Details& details) {
  if (arguments.empty()) return nullptr;
  const Node first = arguments[0];
  const Type type = first->type;
  const bool is_known = type != Type::Any;
  const auto null_of = [&](Type result) { return builder.then(first, builder.null(result)); };
  switch (op) {
    case Op::IsNull:
      return first->can_be_null ? nullptr : builder.then(first, builder.boolean(false));
    case Op::IsTrue:
      return type == Type::Boolean && !first->can_be_null ? first : nullptr;
    case Op::Coalesce:
      return !first->can_be_null && std::ranges::none_of(arguments, &NodeData::can_fail) ? first
                                                                                         : nullptr;
    case Op::Require:
      return first == arguments[1] ? first : nullptr;
    case Op::ToText:
      return is_text(type) ? first : nullptr;
    case Op::ToJson:
      return type == Type::JsonResult ? first : nullptr;
    case Op::ToNumber:
      if (is_number(type)) return type == Type::Unsigned ? nullptr : first;
      return is_known && !is_text(type) ? null_of(Type::Number) : nullptr;
    case Op::ToTimestamp:
      if (type == Type::Timestamp) return first;
      return is_known && !is_text(type) && !is_moment(type) ? null_of(Type::Timestamp) : nullptr;
    case Op::Convert:
      return static_cast<int64_t>(type) == details.option && type < Type::JsonResult ? first
                                                                                     : nullptr;
    case Op::Narrow:
      if (!is_known) return nullptr;
      return is_of_family(type, details.option) ? first
                                                : null_of(details.type.value_or(Type::Null));
    case Op::ListSize:
      return is_known && type != Type::List ? null_of(Type::Long) : nullptr;
    case Op::Compare:
      return simplify_compare(builder, first, details.option, arguments[1]);
    case Op::Match:
      return simplify_match(builder, first, details.option, arguments[1]);
    default:
      return nullptr;
  }
}

}  // namespace pj
