// The one table of vector forms: for which nodes of an operation there is one, what it costs, and
// how it is emitted.
#include <algorithm>
#include <bit>
#include <span>

#include "codegen/vector/group.hpp"
#include "engine/plan/costs.hpp"
#include "runtime/number/decimal.h"
#include "runtime/semver/range.h"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

bool is_ticks(Type type) { return type == Type::DateTime || type == Type::TimeSpan; }
bool is_numeric(Type type) {
  return type == Type::Int || type == Type::Long || type == Type::Double;
}
// A decimal is in lanes only as its Units.
bool is_lane_number(Type type) { return is_number(type) && type != Type::Decimal; }
bool is_moment(Type type) { return type == Type::Date || type == Type::Timestamp; }
bool is_value(Node node) { return node->is_constant() && !node->is_null(); }

// Text is in lanes only as a column's rows, and a version only as what they parse to.
bool is_variable(Node node) {
  return !node->is_constant() && !(node->op == Op::ToSemver && (*node)[0]->is_constant());
}

Type first_type(Node node) { return (*node)[0]->type; }
bool on_variable(Node node) { return is_variable((*node)[0]); }
bool on_text(Node node) { return is_text(first_type(node)) && on_variable(node); }

// Where a form applies.

bool is_plain_column(Node node) {
  if (!is_column(node) || is_text(node->type) || node->type == Type::JsonText) return false;
  const pj_layout layout = node->field->encoding.layout;
  return layout != PJ_LAYOUT_NULL && layout != PJ_LAYOUT_FLOAT16 &&
         layout != PJ_LAYOUT_DICTIONARY && layout != PJ_LAYOUT_DECIMAL;
}

bool is_text_or_decimal_column(Node node) {
  constexpr int64_t exact_powers_of_ten = 22;
  if (!is_column(node)) return false;
  const pj_encoding& encoding = node->field->encoding;
  if (is_text(node->type)) return encoding.layout != PJ_LAYOUT_DICTIONARY;
  return encoding.layout == PJ_LAYOUT_DECIMAL && encoding.width <= 16 && encoding.scale >= 0 &&
         encoding.scale <= exact_powers_of_ten &&
         (encoding.kind != PJ_DECIMAL || node->type == Type::Decimal);
}

bool fits_lanes(Node constant) {
  const Type type = constant->type;
  return type == Type::Boolean || is_text(type) || is_ticks(type) ||
         (constant->is_null() ? type == Type::Null || is_number(type) : is_numeric(type));
}

bool on_booleans(Node node) {
  return std::ranges::all_of(
      node->arguments, [](Node term) { return term->type == Type::Boolean || term->is_null(); });
}

bool can_blend(Node node) {
  return node->type == Type::Boolean || is_lane_number(node->type) || is_ticks(node->type);
}

// One text that some rows have no part in.
bool masks_text(Node choice) {
  const Node yes = (*choice)[1];
  const Node no = (*choice)[2];
  return first_type(choice) == Type::Boolean && is_text(choice->type) &&
         yes->is_null() != no->is_null() && !is_value(yes) && !is_value(no);
}

bool compares_versions(Node node) {
  const Node limit = (*node)[1];
  return first_type(node) == Type::Semver && on_variable(node) && limit->op == Op::ToSemver &&
         !is_variable(limit);
}

bool compares_texts(Node node) {
  return on_text(node) && !(*node)[1]->is_null() && is_text((*node)[1]->type);
}

bool compares_scalars(Node node) {
  const Type left = first_type(node);
  const Type right = (*node)[1]->type;
  return (is_lane_number(left) && is_lane_number(right)) ||
         (left == right && (is_ticks(left) || left == Type::Boolean));
}

bool is_anchored_match(Node node) {
  const Node needle = (*node)[1];
  return on_text(node) && is_value(needle) && pj_is_valid_utf8(needle->site.constant.as.text) &&
         ((node->site.option & PJ_WHOLE) != PJ_ANYWHERE || needle->text().empty());
}

bool is_constant_version(Node node) {
  pj_semver parsed;
  return is_value((*node)[0]) &&
         pj_parse_semver((*node)[0]->site.constant.as.text,
                         static_cast<pj_semver_syntax>(node->site.option), &parsed);
}

bool is_simple_range(Node node) {
  constexpr size_t most_intervals = 16;
  const pj_release_interval* intervals = nullptr;
  return on_variable(node) &&
         pj_semver_range_intervals(static_cast<const pj_semver_range*>(node->site.data),
                                   &intervals) <= most_intervals;
}

bool is_stored_in_units(Node node) {
  return is_column((*node)[0]) &&
         std::bit_cast<pj_unit>(node->site.option).rounding == PJ_UNROUNDED &&
         (first_type(node) != Type::Date || (*node)[0]->field->encoding.scale == 1);
}

bool is_moment_in_units(Node node) { return is_moment(first_type(node)) && on_variable(node); }

bool on_operands(Node node) {
  const auto is_operand = [](Node operand) {
    return is_numeric(operand->type) || is_ticks(operand->type);
  };
  return is_operand(node) && std::ranges::all_of(node->arguments, is_operand);
}

// How a form is emitted.

VectorValue emit_argument(Group& group, Node node) { return group.argument(node, 0); }

VectorValue emit_not(Group& group, Node node) {
  const VectorValue test = group.argument(node, 0);
  return test.with(~test.value);
}

VectorValue emit_is_null(Group& group, Node node) {
  const VectorValue value = group.argument(node, 0);
  return {value.null, group.no_rows, value.undecided};
}

VectorValue emit_compare_scalars(Group& group, Node node) {
  const Node tested = (*node)[0];
  const Node limit = (*node)[1];
  if (tested->op == Op::Convert && first_type(tested) == Type::Date &&
      limit->type == Type::DateTime && is_value(limit)) {
    return compare_days(moment_of(group, (*tested)[0]), node->site.option,
                        limit->site.constant.as.integer);
  }
  VectorValue left = group.value_of(tested);
  VectorValue right = group.value_of(limit);
  if (limit->type == Type::Boolean) {
    left.value = left.value.conditions().unsigned_to(i32);
    right.value = right.value.conditions().unsigned_to(i32);
  }
  return compare_numbers(left, node->site.option, right);
}

VectorValue emit_compare_texts(Group& group, Node node) {
  const VectorValue left = group.argument(node, 0);
  const Node limit = (*node)[1];
  if (!limit->is_constant()) return order_texts(left, node->site.option, group.value_of(limit));
  return order_text(left, node->site.option, limit->text(), node->op == Op::CompareFolded);
}

VectorValue emit_compare_versions(Group& group, Node node) {
  return compare_version(group.argument(node, 0), node->site.option, (*node)[1]);
}

VectorValue emit_match(Group& group, Node node) {
  return match_anchored(group.argument(node, 0), node->site.option, (*node)[1]->text());
}

VectorValue emit_length(Group& group, Node node) {
  return count_characters(group.argument(node, 0));
}

VectorValue emit_parse_number(Group& group, Node node) {
  return parse_number(group.argument(node, 0), group.options.has(PREDJIT_DECIMAL_COMMA));
}

VectorValue emit_short_number(Group& group, Node node) {
  const VectorValue text = group.argument(node, 0);
  const VectorValue number = emit_parse_number(group, node);
  return {number.value, text.null, number.undecided | (number.null & ~text.null)};
}

VectorValue emit_moment_of_units(Group& group, Node node) {
  const VectorValue units = group.argument(node, 0);
  return moment_from_units(
      units.with(widened(units.value)),
      static_cast<int64_t>(pj_power_of_ten(static_cast<int>(node->site.option))));
}

// In days, or else in ticks.
VectorValue emit_units_of_moment(Group& group, Node node) {
  const VectorValue instant = moment_of(group, (*node)[0]);
  if (std::bit_cast<pj_unit>(node->site.option).is_day != 0)
    return instant.with(instant.moment.days);
  VectorValue ticks = instant.with(ticks_from_moment(instant).value - PJ_TICKS_AT_UNIX_EPOCH);
  if (instant.moment.finer_digits) ticks.leave_undecided(instant.moment.finer_digits != 0);
  return ticks;
}

VectorValue emit_real_of_units(Group& group, Node node) {
  const VectorValue units = to_real(group.argument(node, 0));
  const auto power = static_cast<double>(pj_power_of_ten(static_cast<int>(node->site.option)));
  return power == 1 ? units : units.with(units.value / power);
}

VectorValue emit_float32(Group& group, Node node) {
  const VectorValue real = group.argument(node, 0);
  return real.with(real.value.to(f32).to(f64));
}

VectorValue emit_within(Group& group, Node node) {
  VectorValue count = group.argument(node, 0);
  const Val wide = widened(count.value);
  count.leave_undecided((wide < (*node)[1]->site.constant.as.integer) |
                        (wide > (*node)[2]->site.constant.as.integer));
  return count;
}

VectorValue emit_parse_date(Group& group, Node node) {
  return parse_date(group.argument(node, 0), static_cast<pj_date_syntax>(node->site.option));
}

VectorValue emit_parse_version(Group& group, Node node) {
  return parse_version(group.argument(node, 0), static_cast<pj_semver_syntax>(node->site.option));
}

VectorValue emit_in_range(Group& group, Node node) {
  return version_in_range(group.argument(node, 0), node);
}

VectorValue emit_moment_of_date(Group& group, Node node) { return moment_of(group, (*node)[0]); }

VectorValue emit_moment_of_ticks(Group& group, Node node) {
  const VectorValue ticks = group.argument(node, 0);
  return moment_from_units(ticks.with(widened(ticks.value) - PJ_TICKS_AT_UNIX_EPOCH),
                           PJ_TICKS_PER_SECOND);
}

VectorValue emit_date_part(Group& group, Node node) {
  return date_part(moment_of(group, (*node)[0]), static_cast<pj_date_part>(node->site.option));
}

VectorValue emit_to_numeric(Group& group, Node node) {
  const VectorValue number = group.argument(node, 0);
  return node->type == Type::Double ? to_real(number) : to_integer(number, node->type);
}

VectorValue emit_to_ticks(Group& group, Node node) {
  const Node from = (*node)[0];
  const bool is_counted = is_column(from) && from->type == Type::Timestamp &&
                          from->field->encoding.scale <= PJ_TICKS_PER_SECOND;
  return is_counted ? ticks_from_units(group.value_of(from), from->field->encoding.scale)
                    : ticks_from_moment(moment_of(group, from));
}

VectorValue emit_arithmetic(Group& group, Node node) {
  const VectorValue left = group.argument(node, 0);
  return calculate(node, left, group.value_of(node->arguments.back()));
}

struct VectorForm {
  std::vector<Op> operations;
  bool (*applies)(Node node);
  double cost;
  VectorValue (*emit)(Group& group, Node node);  // null for what only its user reads
};

// The first form that applies is taken.
const std::vector<VectorForm>& vector_forms() {
  using enum Op;
  constexpr double logic = cost::vector_logic;
  constexpr double arithmetic = cost::vector_arithmetic;
  constexpr double parse = cost::vector_parse;
  static const std::vector<VectorForm> forms{
      {{Subject, Child}, is_plain_column, arithmetic, emit_column},
      {{Subject, Child}, is_text_or_decimal_column, cost::vector_load, emit_column},
      {{Constant}, fits_lanes, 0, emit_constant},
      {{Invariant}, [](Node) { return true; }, logic, emit_invariant},
      {{And, Or}, on_booleans, logic, emit_junction},
      {{Not}, on_booleans, logic, emit_not},
      {{IsTrue}, on_booleans, logic, emit_is_true},
      {{IsNull}, on_variable, logic, emit_is_null},
      {{Require},
       [](Node node) { return on_variable(node) && is_variable((*node)[1]); },
       logic,
       emit_require},
      {{If}, masks_text, logic, emit_if},
      {{If},
       [](Node node) { return first_type(node) == Type::Boolean && can_blend(node); },
       arithmetic,
       emit_if},
      {{Coalesce}, can_blend, arithmetic, emit_coalesce},
      {{Compare}, compares_scalars, arithmetic, emit_compare_scalars},
      {{Compare}, compares_texts, arithmetic, emit_compare_texts},
      {{Compare}, compares_versions, arithmetic, emit_compare_versions},
      {{CompareFolded},
       [](Node node) { return on_text(node) && is_value((*node)[1]); },
       2 * arithmetic,
       emit_compare_texts},
      {{Match}, is_anchored_match, arithmetic, emit_match},
      {{Length}, on_text, parse, emit_length},
      {{ToNumber}, on_text, parse, emit_parse_number},
      {{ToNumber},
       [](Node node) { return first_type(node) == Type::Unsigned; },
       logic,
       emit_argument},
      {{ToTimestamp}, on_text, parse, emit_parse_date},
      {{ToTimestamp},
       [](Node node) { return first_type(node) == Type::Date && node->site.option == PJ_ANY_DATE; },
       logic,
       emit_moment_of_date},
      {{ToTimestamp},
       [](Node node) { return first_type(node) == Type::DateTime; },
       parse,
       emit_moment_of_ticks},
      {{MomentOfUnits}, on_variable, parse, emit_moment_of_units},
      {{Units}, is_stored_in_units, 0, emit_argument},
      {{Units}, is_moment_in_units, arithmetic, emit_units_of_moment},
      {{RealOfUnits}, on_variable, arithmetic, emit_real_of_units},
      {{ToReal}, [](Node node) { return first_type(node) == Type::Double; }, logic, emit_float32},
      {{ShortNumber}, on_text, parse, emit_short_number},
      {{Within}, on_variable, arithmetic, emit_within},
      {{DatePart},
       [](Node node) { return on_variable(node) && node->site.option <= PJ_MICROSECOND; },
       2 * arithmetic,
       emit_date_part},
      {{ToSemver}, on_text, parse, emit_parse_version},
      {{ToSemver}, is_constant_version, 0, nullptr},
      {{SemverIn}, is_simple_range, 2 * arithmetic, emit_in_range},
      {{ListSize}, [](Node node) { return is_column((*node)[0]); }, parse, emit_argument},
      {{Convert},
       [](Node node) { return is_lane_number(first_type(node)) && is_numeric(node->type); },
       arithmetic,
       emit_to_numeric},
      {{Convert},
       [](Node node) { return is_moment(first_type(node)) && node->type == Type::DateTime; },
       arithmetic,
       emit_to_ticks},
      {{Add, Subtract, Multiply, Divide, Quotient, Remainder, Negate, Abs, Floor, Ceiling, Round},
       on_operands,
       arithmetic,
       emit_arithmetic},
  };
  return forms;
}

const VectorForm* form_of(Node node) {
  const auto found = std::ranges::find_if(vector_forms(), [&](const VectorForm& form) {
    return std::ranges::count(form.operations, node->op) > 0 && form.applies(node);
  });
  return found != vector_forms().end() ? &*found : nullptr;
}

}  // namespace

double vector_cost(Node node) {
  const VectorForm* form = form_of(node);
  return form != nullptr ? form->cost : -1;
}

VectorValue Group::value_of(Node node) {
  if (const auto found = known.find(node); found != known.end()) return found->second;
  const VectorForm* form = form_of(node);
  if (form == nullptr || form->emit == nullptr) {
    throw Error(PREDJIT_INTERNAL_ERROR,
                std::string(operation(node->op).name) + " has no vector form");
  }
  const VectorValue made = form->emit(*this, node);
  return known[node] = made;
}

}  // namespace pj
