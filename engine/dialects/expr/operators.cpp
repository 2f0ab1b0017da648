#include "engine/dialects/expr/operators.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <iterator>

namespace pj::expr {
namespace {

// The operands that an arithmetic operator takes, and what it makes of them.
struct Pairing {
  pj_kinds left = 0;
  pj_kinds right = 0;
  pj_kinds result = 0;
};

constexpr std::array<std::pair<std::string_view, Pairing>, 6> pairings{{
    {"+-*/%", {PJ_NUMBERS, PJ_NUMBERS, PJ_NUMBERS}},
    {"+", {PJ_TEXTS, PJ_TEXTS, PJ_TEXTS}},
    {"+-", {PJ_DATETIMES, PJ_TIMESPANS, PJ_DATETIMES}},
    {"+", {PJ_TIMESPANS, PJ_DATETIMES, PJ_DATETIMES}},
    {"-", {PJ_DATETIMES, PJ_DATETIMES, PJ_TIMESPANS}},
    {"+-", {PJ_TIMESPANS, PJ_TIMESPANS, PJ_TIMESPANS}},
}};

// The union of the pairings that operands of these kinds allow.
Pairing pair(pj_kinds left, char symbol, pj_kinds right) {
  Pairing all;
  for (const auto& [symbols, one] : pairings) {
    if (symbols.find(symbol) != std::string_view::npos && (left & one.left) != 0 &&
        (right & one.right) != 0) {
      all = {all.left | one.left, all.right | one.right, all.result | one.result};
    }
  }
  return all;
}

Op operation_of(char symbol) {
  constexpr std::array operations{Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Remainder};
  return operations[std::string_view("+-*/%").find(symbol)];
}

// A Number is a cell or a long integer, and an Any may be what is no number.
Type wider(Type a, Type b) {
  const auto has = [&](Type type) { return a == type || b == type; };
  if (has(Type::Double) || has(Type::Decimal)) return Type::Double;
  if (!is_number(a) || !is_number(b)) return Type::Any;
  if (has(Type::Number)) return Type::Number;
  return a == Type::Int && b == Type::Int ? Type::Int : Type::Long;
}

bool cannot_fail(Op op, Type type, Node right) {
  if (op == Op::Add || op == Op::Subtract || op == Op::Multiply)
    return type == Type::Double || type == Type::Number;
  if (!right->is_constant() || right->is_null()) return false;
  const double divisor = pj_real_of(&right->site.constant);
  return divisor != 0 && (op != Op::Quotient || divisor != -1);
}

Operand open_sum(std::span<Operand> terms, Span span) {
  Operand open{
      .kinds = PJ_NUMBERS | PJ_TEXTS | temporal_kinds, .span = span, .form = Operand::Form::Sum};
  terms.front().sign = {};
  for (Operand& term : terms) {
    open.kinds &= term.sign.symbol == '-' ? term.kinds & ~PJ_TEXTS : term.kinds;
    open.parts.push_back(std::move(term));
  }
  return open;
}

}  // namespace

Node calculate(Builder& builder, Op op, Node left, Node right) {
  const Type type = op == Op::Divide ? Type::Double : wider(left->type, right->type);
  if (type == Type::Any) return builder.call(op, {left, right});
  if (type == Type::Number) {
    return builder.call(
        op, {left, right},
        {.option = PJ_WIDENS, .type = type, .infallible = cannot_fail(op, type, right)});
  }
  const Node first = convert_number(builder, left, type);
  const Node second = convert_number(builder, right, type);
  const Node result = builder.call(op, {first, second},
                                   {.type = type, .infallible = cannot_fail(op, type, second)});
  // The rare uint64 that is no long goes to the runtime, which is exact on it.
  std::vector<Node> is_huge;
  for (const Node number : {left, right}) {
    if (number->type != Type::Unsigned || type == Type::Double) continue;
    is_huge.push_back(builder.compare(number, PJ_GREATER, builder.integer(INT64_MAX)));
  }
  if (is_huge.empty()) return result;
  return builder.choose(builder.any(std::move(is_huge)),
                        builder.call(op, {left, right}, {.type = type}), result);
}

Operand signed_number(Builder& builder, Operator sign, const Operand& operand, Span span) {
  if ((operand.kinds & PJ_NUMBERS) == 0) {
    refuse(sign.span, fmt::format("cannot apply '{}' to {}", sign.symbol, describe(operand)),
           conversion_hint(operand.kinds, PJ_NUMBERS));
  }
  Node number = narrow(builder, operand, PJ_NUMBERS).node;
  builder.at(span);
  if (sign.symbol == '-' && (number->type == Type::Unsigned || number->type == Type::Number)) {
    number = calculate(builder, Op::Subtract, builder.integer(0), number);
  } else if (sign.symbol == '-') {
    const Type type = wider(number->type, number->type);
    if (number->type == Type::Decimal) number = convert_number(builder, number, type);
    number = builder.call(Op::Negate, {number}, {.type = type, .infallible = type == Type::Double});
  }
  const bool negates_exact = sign.symbol == '-' && operand.exact != nullptr;
  return {.node = number,
          .kinds = PJ_NUMBERS,
          .span = span,
          .exact = negates_exact ? builder.call(Op::Negate, {operand.exact}) : operand.exact};
}

Operand arithmetic(Builder& builder, const Operand& left, Operator op, const Operand& right,
                   Span span) {
  const Pairing kinds = pair(left.kinds, op.symbol, right.kinds);
  if (kinds.result == 0) {
    const bool is_alike = left.kinds == right.kinds && left.kinds != PJ_CONTAINERS;
    refuse(
        op.span,
        fmt::format("cannot apply '{}' to {} and {}", op.symbol, describe(left), describe(right)),
        conversion_hint(left.kinds, is_alike ? pj_kinds{PJ_NUMBERS} : right.kinds));
  }
  const Operand first = resolve_cell(builder, left, kinds.left, right.node);
  const Operand second = resolve_cell(builder, right, kinds.right, left.node);
  const Op operation = operation_of(op.symbol);
  Operand result{.kinds = kinds.result, .span = span};
  if (!is_one_family(kinds.result)) {
    result.node = builder.at(span).call(operation, {first.node, second.node});
    return result;
  }
  const Node a = narrow(builder, first, kinds.left).node;
  const Node b = narrow(builder, second, kinds.right).node;
  builder.at(span);
  result.node = kinds.result == PJ_NUMBERS
                    ? calculate(builder, operation, a, b)
                    : builder.call(operation, {a, b}, {.type = type_of(kinds.result)});
  return result;
}

Operand sum(Builder& builder, std::span<Operand> terms, Span span) {
  auto next = std::ranges::find_if_not(terms, &Operand::is_open);
  if (next == terms.end()) return open_sum(terms, span);
  next = std::max(next, terms.begin() + 1);
  const auto up_to = [&](const Operand& last) { return Span{span.begin, last.span.end}; };
  Operand total = next == terms.begin() + 1 ? std::move(terms.front())
                                            : open_sum({terms.begin(), next}, up_to(next[-1]));
  const auto joins = [&] {
    return next != terms.end() &&
           pair(total.kinds, next->sign.symbol, next->kinds).result == PJ_TEXTS;
  };
  while (next != terms.end()) {
    if (!joins()) {
      total = arithmetic(builder, total, next->sign, *next, up_to(*next));
      next++;
      continue;
    }
    total = narrow(builder, total, PJ_TEXTS);
    std::vector<Node> pieces{total.node};
    while (joins()) pieces.push_back(narrow(builder, *next++, PJ_TEXTS).node);
    const Span joined = up_to(next[-1]);
    total = operand_of(builder.at(joined).call(Op::Concat, std::move(pieces)), joined);
  }
  return total;
}

Operand choice(Builder& builder, Node condition, Operand yes, Operand no, Span span) {
  Operand result{.node = condition, .kinds = yes.kinds & no.kinds, .span = span};
  if (result.kinds == 0 || result.kinds == PJ_CONTAINERS) {
    refuse(no.span,
           fmt::format("'if' cannot choose between {} and {}", describe(yes), describe(no)),
           conversion_hint(yes.kinds, no.kinds));
  }
  if (yes.is_open() && no.is_open()) {
    result.form = Operand::Form::Choice;
    result.parts.push_back(std::move(yes));
    result.parts.push_back(std::move(no));
    return result;
  }
  for (Operand* branch : {&yes, &no}) {
    *branch = resolve_cell(builder, *branch, result.kinds);
    result.kinds &= branch->kinds;
  }
  Node first = narrow(builder, yes, result.kinds).node;
  Node second = narrow(builder, no, result.kinds).node;
  builder.at(span);
  const Type type = result.kinds == PJ_NUMBERS ? wider(first->type, second->type) : Type::Any;
  if (type != Type::Any && type != Type::Number && first->type != second->type) {
    first = convert_number(builder, first, type);
    second = convert_number(builder, second, type);
  }
  result.node = builder.choose(condition, first, second);
  return result;
}

}  // namespace pj::expr
