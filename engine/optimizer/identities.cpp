// The rules that need no more than a call and what is known of its arguments.
#include <algorithm>
#include <charconv>
#include <cmath>

#include "engine/optimizer/rules.hpp"
#include "runtime/number/narrow_floats.h"
#include "runtime/number/number.h"

namespace pj {
namespace {

bool is_float32(Node node) { return node->op == Op::AsWritten && node->site.option == 32; }

// AsWritten keeps the order, so only the float nearest to the limit needs a closer look.
Node compare_float32(Builder& builder, Node stored, int64_t relation, double limit) {
  const double nearest = static_cast<float>(limit);
  const double written = pj_real_as_written(nearest, 32);
  const pj_relation order = written < limit ? PJ_LESS : written > limit ? PJ_GREATER : PJ_EQUAL;
  const int64_t nan = relation & PJ_UNORDERED;
  const int64_t passing =
      (relation & (PJ_LESS | PJ_GREATER)) | ((relation & order) != 0 ? PJ_EQUAL : 0);
  if (passing != 0 && passing != (PJ_LESS | PJ_GREATER_EQUAL))
    return builder.compare(stored, static_cast<pj_relation>(passing | nan), builder.real(nearest));
  return builder.compare(
      stored, static_cast<pj_relation>((passing == 0 ? PJ_LESS : PJ_GREATER_EQUAL) | nan),
      builder.real(-HUGE_VAL));
}

Node simplify_compare(Builder& builder, Node left, int64_t relation, Node right) {
  if (left->is_constant() && !right->is_constant()) {
    return builder.compare(right, mirrored(relation), left);
  }
  if (is_float32(left) && is_float32(right))
    return builder.compare((*left)[0], static_cast<pj_relation>(relation), (*right)[0]);
  if (!right->is_constant() || right->is_null()) return nullptr;
  const pj_value& limit = right->site.constant;
  if (is_float32(left) &&
      (limit.kind == PJ_DOUBLE ? !std::isnan(limit.as.real) : pj_is_short_number(&limit))) {
    return compare_float32(builder, (*left)[0], relation, pj_real_of(&limit));
  }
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
  switch (op) {
    case Op::IsNull:
      if (first->op == Op::AsWritten) return builder.is_null((*first)[0]);
      return first->can_be_null ? nullptr : builder.then(first, builder.boolean(false));
    case Op::IsTrue:
      return first->type == Type::Boolean && !first->can_be_null ? first : nullptr;
    case Op::Coalesce:
      return !first->can_be_null && std::ranges::none_of(arguments, &NodeData::can_fail) ? first
                                                                                         : nullptr;
    case Op::Compare:
      return simplify_compare(builder, first, details.option, arguments[1]);
    case Op::Match:
      return simplify_match(builder, first, details.option, arguments[1]);
    default:
      return nullptr;
  }
}

}  // namespace pj
