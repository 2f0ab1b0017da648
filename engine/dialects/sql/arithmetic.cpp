#include "engine/dialects/sql/arithmetic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "engine/dialects/sql/casts.hpp"
#include "engine/dialects/sql/comparison.hpp"
#include "runtime/number/decimal.h"

namespace pj::sql {
namespace {

// In the order of pj_operator.
constexpr std::array symbols{"'+'", "'-'", "'*'", "'/'", "'//'", "'%'"};
constexpr std::array operations{Op::Add,    Op::Subtract, Op::Multiply,
                                Op::Divide, Op::Quotient, Op::Remainder};

Node call(Builder& builder, const Operand& left, pj_operator op, const Operand& right, int64_t zone,
          Type type) {
  return builder.call(Op::Calculate, {left.node, right.node, builder.integer(zone)},
                      {.option = op, .type = type});
}

// Of float32s each result is rounded to one. Going by way of a double changes none.
Operand on_reals(Builder& builder, const Operand& left, pj_operator op, const Operand& right,
                 Kind kind, Span span) {
  const auto real = [&](Node number) {
    return builder.call(Op::ToReal, {number}, {.option = kind == Kind::Float ? 1 : 0});
  };
  const auto operand = [&](const Operand& number) {
    return number.with(number.kind == kind ? number.node : real(number.node));
  };
  const Operand first = operand(left);
  const Operand second = operand(right);
  const Node result = op == PJ_WHOLE_OVER
                          ? call(builder, first, op, second, PJ_UTC, Type::Double)
                          : builder.call(operations[op], {first.node, second.node},
                                         {.type = Type::Double, .infallible = op < PJ_OVER});
  return {real(result), kind, span};
}

Operand on_numbers(Builder& builder, const Operand& left, pj_operator op, const Operand& right,
                   Span span) {
  const Kind kind = op == PJ_OVER ? Kind::Double : std::max(left.kind, right.kind);
  if (kind == Kind::Float || kind == Kind::Double)
    return on_reals(builder, left, op, right, kind, span);
  if (kind <= Kind::Long) {
    return {builder.call(operations[op], {left.node, right.node},
                         {.type = kind == Kind::Int ? Type::Int : Type::Long}),
            kind, span};
  }
  const int scale = op == PJ_TIMES        ? left.scale + right.scale
                    : op == PJ_WHOLE_OVER ? 0
                                          : std::max(left.scale, right.scale);
  if (kind == Kind::Number || scale > PJ_DECIMAL_DIGITS)
    return {call(builder, left, op, right, PJ_UTC, Type::Number), Kind::Number, span};
  return {call(builder, left, op, right, PJ_UTC, Type::Decimal), kind, span, scale};
}

// Null if the operator does not take them in this order.
Kind kind_of_result(const Operand& left, pj_operator op, const Operand& right) {
  if (left.kind == Kind::Interval) {
    const bool fits =
        op <= PJ_MINUS ? right.kind == Kind::Interval : op <= PJ_OVER && right.is_number();
    return fits ? Kind::Interval : Kind::Null;
  }
  if (op > PJ_MINUS || (!left.is_moment() && left.kind != Kind::Time)) return Kind::Null;
  if (right.kind == Kind::Interval) return left.kind == Kind::Time ? Kind::Time : Kind::Timestamp;
  if (left.kind == Kind::Date && (right.is_integer() || right.kind == Kind::Number ||
                                  (right.kind == Kind::Decimal && right.scale == 0)))
    return Kind::Date;
  if (op == PJ_PLUS)
    return left.kind == Kind::Date && right.kind == Kind::Time ? Kind::Timestamp : Kind::Null;
  if (left.kind == Kind::Date && right.kind == Kind::Date) return Kind::Long;
  return (left.is_moment() ? right.is_moment() : right.kind == Kind::Time) ? Kind::Interval
                                                                           : Kind::Null;
}

Type type_of(Kind kind) {
  return kind == Kind::Long        ? Type::Long
         : kind == Kind::Date      ? Type::Date
         : kind == Kind::Time      ? Type::Time
         : kind == Kind::Timestamp ? Type::Timestamp
                                   : Type::Interval;
}

Operand on_times(Builder& builder, Operand left, pj_operator op, Operand right, Span span) {
  if (kind_of_result(left, op, right) == Kind::Null && (op == PJ_PLUS || op == PJ_TIMES) &&
      kind_of_result(right, op, left) != Kind::Null) {
    std::swap(left, right);
  }
  const Kind kind = kind_of_result(left, op, right);
  if (kind == Kind::Null) {
    const bool has_text = left.kind == Kind::Text || right.kind == Kind::Text;
    refuse(span,
           fmt::format("cannot apply {} to {} and {}", symbols[op], describe(left.kind),
                       describe(right.kind)),
           has_text           ? "|| joins texts, and CAST(x AS type) converts one"
           : left.is_moment() ? "add an interval, such as INTERVAL 7 DAY"
                              : "");
  }
  if (kind == Kind::Interval && left.is_moment()) {
    Pair pair = moments_side_by_side(builder, left, right);
    if (pair.is_by_row)
      pair = moments_side_by_side(builder, cast(builder, pair.left, {Kind::Timestamp, {}, true}),
                                  pair.right);
    left = pair.left;
    right = pair.right;
  }
  Operand result{call(builder, left, op, right, left.zone, type_of(kind)), kind, span};
  if (kind == Kind::Timestamp) {
    result.clock = left.clock;
    result.zone = left.zone;
  }
  return result;
}

// What a literal or a cell is taken for beside the other operand. Where that can differ by row, it
// stays.
Operand read_beside(Builder& builder, const Operand& value, pj_operator op, const Operand& other) {
  const bool is_time =
      other.is_moment() || other.kind == Kind::Time || other.kind == Kind::Interval;
  if (!value.is_untyped() || value.kind == Kind::Any) return value;
  if (op > PJ_MINUS) return as_number(builder, value, symbols[op]);
  if (!value.is_literal)
    return other.kind == Kind::Interval ? as_timestamp(builder, value, {}) : value;
  const Node node = value.node;
  if (!builder.call(Op::ToExact, {node})->is_null()) return as_number(builder, value, symbols[op]);
  if (!builder.call(Op::ToTimestamp, {node})->is_null()) {
    const bool has_time = node->text().find(':') != std::string_view::npos;
    return has_time ? as_timestamp(builder, value, {}) : cast(builder, value, {Kind::Date});
  }
  if (other.is_loose() && !builder.call(Op::ToInterval, {node})->is_null())
    return cast(builder, value, {Kind::Interval});
  if (is_time) return cast(builder, value, {Kind::Interval});
  if (op == PJ_PLUS && !other.is_number())
    refuse(value.span, "'+' adds numbers, but this is text", "|| joins texts");
  return as_number(builder, value, symbols[op]);
}

}  // namespace

Operand calculate(Builder& builder, Operand left, pj_operator op, Operand right, Span span) {
  if (left.kind == Kind::Null || right.kind == Kind::Null)
    return null_after(builder, std::array{left, right}, span);
  right = read_beside(builder, right, op, left);
  left = read_beside(builder, left, op, right);
  right = read_beside(builder, right, op, left);
  builder.at(span);
  if (left.is_number() && right.is_number()) return on_numbers(builder, left, op, right, span);
  const auto takes_part = [](const Operand& value) {
    return value.is_loose() || value.is_number() ||
           (value.kind >= Kind::Date && value.kind <= Kind::Interval);
  };
  if ((!left.is_loose() && !right.is_loose()) || !takes_part(left) || !takes_part(right))
    return on_times(builder, std::move(left), op, std::move(right), span);
  const int64_t zone = left.clock == Clock::Instant    ? left.zone
                       : right.clock == Clock::Instant ? right.zone
                                                       : builder.options().zone;
  return {call(builder, left, op, right, zone, Type::Any), Kind::Any, span};
}

Operand negate(Builder& builder, const Operand& value, Span span) {
  if (!value.is_integer() && value.kind != Kind::Float && value.kind != Kind::Double) {
    if (value.kind != Kind::Interval && value.kind != Kind::Any) as_number(builder, value, "'-'");
    return calculate(builder, value, PJ_TIMES, whole_number(builder, -1, span), span);
  }
  const Type type = value.kind == Kind::Int    ? Type::Int
                    : value.kind == Kind::Long ? Type::Long
                                               : Type::Double;
  Operand negated = value.with(builder.at(span).call(
      Op::Negate, {value.node}, {.type = type, .infallible = type == Type::Double}));
  negated.span = span;
  negated.is_literal = value.is_literal;
  return negated;
}

}  // namespace pj::sql
