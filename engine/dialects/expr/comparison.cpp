// Comparisons, which see the digits and nanoseconds that expr's own types round away.
#include <fmt/core.h>

#include <utility>

#include "engine/dialects/expr/operators.hpp"
#include "engine/ir/conversions.hpp"

namespace pj::expr {
namespace {

pj_relation relation_of(std::string_view symbol) {
  if (symbol == "!=") return PJ_NOT_EQUAL;
  if (symbol[0] == '=') return PJ_EQUAL;
  if (symbol[0] == '<') return symbol.size() == 1 ? PJ_LESS : PJ_LESS_EQUAL;
  return symbol.size() == 1 ? PJ_GREATER : PJ_GREATER_EQUAL;
}

bool is_order(pj_relation relation) { return relation != PJ_EQUAL && relation != PJ_NOT_EQUAL; }

bool is_integer(Type type) { return type == Type::Int || type == Type::Long; }

// Compare is exact on mixed integers, so a conversion that keeps the value only hides it.
Node unconverted(Node node) {
  const bool keeps_value = node->op == Op::Convert && node->infallible && is_integer(node->type) &&
                           is_integer((*node)[0]->type);
  return keeps_value ? (*node)[0] : node;
}

// A field of single rows may be a decimal by row. One of JSON never is.
bool may_be_decimal(const Operand& operand) {
  if (operand.is_open()) return false;
  const Node node = operand.node;
  return node->type == Type::Decimal ||
         (node->op == Op::Child && (node->type == Type::Number || node->type == Type::Any));
}

Node exact_number(const Operand& operand, Node number, const Operand& other) {
  return operand.exact != nullptr && may_be_decimal(other) ? operand.exact : unconverted(number);
}

// The timestamp that a datetime was rounded from. Null if it is computed from a row's datetimes,
// since rounding only the other side would set equal times apart.
Node exact_moment(Builder& builder, const Operand& operand, Node datetime) {
  if (operand.exact != nullptr) return operand.exact;
  if (datetime->is_fixed) return builder.call(Op::ToTimestamp, {datetime});
  const Node source = datetime->arguments.empty() ? nullptr : (*datetime)[0];
  if (datetime->op == Op::Expect)
    return builder.then(datetime, builder.call(Op::ToTimestamp, {source}));
  if (datetime->op == Op::If && (*datetime)[1]->is_null()) {
    const Node inner = exact_moment(builder, operand, (*datetime)[2]);
    return inner != nullptr ? builder.choose(source, builder.null(), inner) : nullptr;
  }
  if (datetime->op != Op::Convert) return nullptr;
  if (datetime->infallible) return source;
  return builder.call(Op::Convert, {source},
                      {.option = PJ_TIMESTAMP, .type = Type::Timestamp, .text = datetime->text()});
}

// Texts that are dates are ordered as such, if the caller has said how dates are written.
Node or_as_dates(Builder& builder, Node left, pj_relation relation, Node right, Node test) {
  if (!is_order(relation)) return test;
  return pj_has_date_order(builder.options().locale())
             ? order_dates_or(builder, left, relation, right, test)
             : watch_order_of_dates(builder, left, relation, right, test);
}

Node compare_as(Builder& builder, pj_kinds kinds, const Operand& left, pj_relation relation,
                const Operand& right, Span span) {
  Node first = narrow(builder, left, kinds).node;
  Node second = narrow(builder, right, kinds).node;
  builder.at(span);
  if (kinds == PJ_NUMBERS) {
    first = exact_number(left, first, right);
    second = exact_number(right, second, left);
  } else if (kinds == PJ_DATETIMES) {
    const std::pair moments(exact_moment(builder, left, first),
                            exact_moment(builder, right, second));
    if (moments.first != nullptr && moments.second != nullptr) std::tie(first, second) = moments;
  }
  const Node test = builder.compare(first, relation, second);
  return kinds == PJ_TEXTS ? or_as_dates(builder, first, relation, second, test) : test;
}

// Of two cells, where just one is a number.
Node watch_order_of_cells(Builder& builder, const Operand& left, const Operand& right,
                          Node as_text) {
  if (!watches_rows(builder)) return as_text;
  const Node has_number =
      builder.compare(spells_numbers(builder, left), PJ_NOT_EQUAL, spells_numbers(builder, right));
  const Node first = narrow(builder, left, PJ_TEXTS).node;
  const Node second = narrow(builder, right, PJ_TEXTS).node;
  const Node plain = as_text->op == Op::Watch ? (*as_text)[0] : as_text;
  return watch(builder, as_text,
               {builder.all({has_number, builder.is_true(plain)}),
                {first, second},
                [](std::span<const std::string> texts) {
                  return warning(
                      fmt::format("{} and {} are ordered as text, since only one is a number",
                                  quote(texts[0]), quote(texts[1])),
                      "make such cells null with --null, or first test match::text(field, '##')");
                }});
}

}  // namespace

Operand comparison(Builder& builder, const Operand& left, std::string_view relation, Span at,
                   const Operand& right, Span span) {
  const pj_kinds kinds = left.kinds & right.kinds & PJ_SCALARS;
  if (kinds == 0) {
    refuse(at, fmt::format("cannot compare {} with {}", describe(left), describe(right)),
           conversion_hint(left.kinds, right.kinds));
  }
  const pj_relation wanted = relation_of(relation);
  const auto as = [&](pj_kinds family) {
    return compare_as(builder, family, left, wanted, right, span);
  };
  Node test = nullptr;
  if (is_one_family(kinds)) {
    test = as(kinds);
  } else if (left.is_open() && right.is_open()) {
    test = as(PJ_NUMBERS);
    if ((kinds & PJ_TEXTS) != 0) {
      Node as_text = as(PJ_TEXTS);
      if (is_order(wanted)) as_text = watch_order_of_cells(builder, left, right, as_text);
      test = builder.choose(
          builder.all({spells_numbers(builder, left), spells_numbers(builder, right)}), test,
          as_text);
    }
  } else {
    const Node first = resolve_cell(builder, left, kinds, right.node).node;
    const Node second = resolve_cell(builder, right, kinds, left.node).node;
    test = builder.at(span).call(Op::CompareChecked, {first, second}, {.option = wanted});
    test = or_as_dates(builder, first, wanted, second, test);
  }
  if (!left.literal.empty() && !right.literal.empty())
    warn_of_constant_test(builder, test, span, "write the name of a field without quotes");
  return {.node = test, .kinds = PJ_BOOLEANS, .span = span};
}

}  // namespace pj::expr
