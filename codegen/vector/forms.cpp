// Which nodes have a vector form, and what it costs. lanes.cpp emits exactly these.
#include <algorithm>
#include <span>

#include "engine/plan/backend.hpp"
#include "runtime/semver/range.h"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

constexpr double none = -1;
constexpr double trivial = 0.02;
constexpr double simple = 0.15;
constexpr double gathering = 0.6;
constexpr double parsing = 1.5;
constexpr size_t most_intervals = 16;
constexpr int64_t exact_powers_of_ten = 22;

double cost_if(bool holds, double cost) { return holds ? cost : none; }

bool is_ticks(Type type) { return type == Type::DateTime || type == Type::TimeSpan; }
bool is_numeric(Type type) {
  return type == Type::Int || type == Type::Long || type == Type::Double;
}
bool is_moment(Type type) { return type == Type::Date || type == Type::Timestamp; }
bool is_value(Node node) { return node->is_constant() && !node->is_null(); }

// Text is in lanes only as a column's rows, and a version only as what they parse to.
bool is_variable(Node node) {
  return !node->is_constant() && !(node->op == Op::ToSemver && (*node)[0]->is_constant());
}

double column_cost(const Field& field) {
  const pj_encoding& encoding = field.encoding;
  if (is_text(field.type)) return cost_if(encoding.layout != PJ_LAYOUT_DICTIONARY, gathering);
  switch (encoding.layout) {
    case PJ_LAYOUT_NULL:
    case PJ_LAYOUT_FLOAT16:
    case PJ_LAYOUT_DICTIONARY:
      return none;
    case PJ_LAYOUT_DECIMAL:
      return cost_if(
          encoding.width <= 16 && encoding.scale >= 0 && encoding.scale <= exact_powers_of_ten,
          gathering);
    default:
      return cost_if(field.type != Type::JsonText, simple);
  }
}

double compare_cost(Node left, Node right) {
  if (left->type == Type::Semver && is_variable(left) && right->op == Op::ToSemver &&
      !is_variable(right)) {
    return simple;
  }
  if (is_text(left->type))
    return cost_if(is_variable(left) && !right->is_null() && is_text(right->type), simple);
  return cost_if(
      (is_number(left->type) && is_number(right->type)) ||
          (left->type == right->type && (is_ticks(left->type) || left->type == Type::Boolean)),
      simple);
}

double choice_cost(Node node, size_t first_choice) {
  const auto choices = std::span(node->arguments).subspan(first_choice);
  if (node->op == Op::If && is_text(node->type)) {
    // One text that some rows have no part in.
    return cost_if(choices[0]->is_null() != choices[1]->is_null() && !is_value(choices[0]) &&
                       !is_value(choices[1]),
                   trivial);
  }
  return cost_if(node->type == Type::Boolean || is_number(node->type) || is_ticks(node->type),
                 simple);
}

bool is_simple_range(Node node) {
  const pj_release_interval* intervals = nullptr;
  return pj_semver_range_intervals(static_cast<const pj_semver_range*>(node->site.data),
                                   &intervals) <= most_intervals;
}

}  // namespace

double vector_cost(Node node) {
  if (is_column(node)) return column_cost(*node->field);
  const Type first = node->arguments.empty() ? Type::Null : (*node)[0]->type;
  const bool on_text = is_text(first) && is_variable((*node)[0]);
  switch (node->op) {
    case Op::Constant:
      return cost_if(node->is_null()
                         ? node->type == Type::Null || node->type == Type::Boolean ||
                               is_text(node->type) || is_number(node->type) || is_ticks(node->type)
                         : node->type == Type::Boolean || is_numeric(node->type) ||
                               is_ticks(node->type) || is_text(node->type),
                     0);
    case Op::And:
    case Op::Or:
    case Op::Not:
    case Op::IsTrue:
      return cost_if(std::ranges::all_of(
                         node->arguments,
                         [](Node term) { return term->type == Type::Boolean || term->is_null(); }),
                     trivial);
    case Op::IsNull:
      return cost_if(is_variable((*node)[0]), trivial);
    case Op::Now:
      return trivial;
    case Op::Require:
      return cost_if(is_variable((*node)[0]) && is_variable((*node)[1]), trivial);
    case Op::If:
      return first == Type::Boolean ? choice_cost(node, 1) : none;
    case Op::Coalesce:
      return choice_cost(node, 0);
    case Op::Compare:
      return compare_cost((*node)[0], (*node)[1]);
    case Op::CompareFolded:
      return cost_if(on_text && is_value((*node)[1]), 2 * simple);
    case Op::Match:
      return cost_if(
          on_text && is_value((*node)[1]) && pj_is_valid_utf8((*node)[1]->site.constant.as.text) &&
              ((node->site.option & PJ_WHOLE) != PJ_ANYWHERE || (*node)[1]->text().empty()),
          simple);
    case Op::Length:
      return cost_if(on_text, parsing);
    case Op::ToNumber:
      return first == Type::Unsigned ? trivial : cost_if(on_text, parsing);
    case Op::ToTimestamp:
      if (first == Type::Date) return cost_if(node->site.option == PJ_ANY_DATE, trivial);
      return cost_if(on_text || first == Type::DateTime, parsing);
    case Op::ToSemver: {
      pj_semver parsed;
      if (on_text) return parsing;
      return cost_if(is_value((*node)[0]) &&
                         pj_parse_semver((*node)[0]->site.constant.as.text,
                                         static_cast<pj_semver_syntax>(node->site.option), &parsed),
                     0);
    }
    case Op::SemverIn:
      return cost_if(is_variable((*node)[0]) && is_simple_range(node), 2 * simple);
    case Op::DatePart:
      return cost_if(is_variable((*node)[0]), 2 * simple);
    case Op::ListSize:
      return cost_if(is_column((*node)[0]), parsing);
    case Op::Convert:
      return cost_if((is_number(first) && is_numeric(node->type)) ||
                         (is_moment(first) && node->type == Type::DateTime),
                     simple);
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Divide:
    case Op::Quotient:
    case Op::Remainder:
    case Op::Negate:
    case Op::Abs:
    case Op::Floor:
    case Op::Ceiling:
    case Op::Round: {
      const auto is_operand = [](Node operand) {
        return is_numeric(operand->type) || is_ticks(operand->type);
      };
      return cost_if(is_operand(node) && std::ranges::all_of(node->arguments, is_operand), simple);
    }
    default:
      return none;
  }
}

}  // namespace pj
