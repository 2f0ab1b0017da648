// The one table of vector forms: for which nodes of an operation there is one, what it costs, and
// how it is emitted.
#include <algorithm>
#include <bit>
#include <span>

#include "codegen/vector/group.hpp"
#include "engine/plan/costs.hpp"
#include "runtime/number/decimal.h"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

bool is_ticks(Type type) { return type == Type::DateTime || type == Type::TimeSpan; }
bool is_numeric(Type type) {
  return type == Type::Int || type == Type::Long || type == Type::Double;
}
// A decimal is in lanes only as its Units.
bool is_lane_number(Type type) { return is_number(type) && type != Type::Decimal; }

bool is_variable(Node node) { return !node->is_constant(); }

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

// A date in milliseconds is asked for as such only on the way to its day.
bool is_stored_in_units(Node node) {
  const auto unit = std::bit_cast<pj_unit>(node->site.option);
  return is_column((*node)[0]) && unit.rounding == PJ_UNROUNDED &&
         (first_type(node) != Type::Date ||
          ((*node)[0]->field->encoding.scale == 1) == (unit.is_day != 0));
}

bool on_integer(Node node) {
  return on_variable(node) && (first_type(node) == Type::Int || first_type(node) == Type::Long);
}

// Only a text is in lanes as a moment.
bool on_moment(Node node) {
  const Node moment = (*node)[0]->op == Op::Require ? (*(*node)[0])[0] : (*node)[0];
  return moment->op == Op::ToTimestamp && on_text(moment);
}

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
  VectorValue left = group.value_of(tested);
  VectorValue right = group.value_of(limit);
  if (limit->type == Type::Boolean) {
    left.value = left.value.conditions().unsigned_to(i32);
    right.value = right.value.conditions().unsigned_to(i32);
  }
  return compare_numbers(left, node->site.option, right);
}

VectorValue emit_between(Group& group, Node node) {
  const VectorValue number = group.argument(node, 0);
  const VectorValue above = compare_numbers(number, PJ_GREATER_EQUAL, group.argument(node, 1));
  return above.with(above.value &
                    compare_numbers(number, PJ_LESS_EQUAL, group.argument(node, 2)).value);
}

VectorValue emit_compare_texts(Group& group, Node node) {
  const VectorValue left = group.argument(node, 0);
  const Node limit = (*node)[1];
  const bool ignore_case = node->op == Op::CompareFolded;
  if (!limit->is_constant())
    return order_texts(left, node->site.option, group.value_of(limit), ignore_case);
  return order_text(left, node->site.option, limit->text(), ignore_case);
}

VectorValue emit_match(Group& group, Node node) {
  const Needle needle((*node)[1]->text(), node->site.option);
  const AnchoredNeedle tests(needle, node->site.option, true);
  return match_anchored(group.argument(node, 0), tests.variant, group.code().table_of(tests),
                        &needle);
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

int64_t per_second(Node node) {
  return static_cast<int64_t>(
      pj_power_of_ten(static_cast<int>(node->site.option & PJ_FIRST_OPTION_MASK)));
}

bool is_in_days(Node node) { return (node->site.option & PJ_FIRST_OPTION_MASK) == PJ_IN_DAYS; }

VectorValue moment_of_units(Group& group, Node node) {
  const VectorValue units = group.argument(node, 0);
  return is_in_days(node) ? moment_from_days(units)
                          : moment_from_units(units.with(widened(units.value)), per_second(node));
}

VectorValue emit_part_of_units(Group& group, Node node) {
  return date_part(moment_of_units(group, node),
                   static_cast<pj_date_part>(node->site.option >> PJ_SECOND_OPTION));
}

VectorValue emit_day_of_units(Group& group, Node node) {
  const VectorValue instant = moment_of_units(group, node);
  return instant.with(instant.moment.days);
}

VectorValue emit_first_day(Group& group, Node node) {
  return first_day_of(moment_from_days(group.argument(node, 0)),
                      static_cast<pj_time_unit>(node->site.option));
}

VectorValue emit_add_months(Group& group, Node node) {
  const VectorValue day = moment_from_days(group.argument(node, 0));
  return add_months(day, group.argument(node, 1));
}

VectorValue emit_nearest_units(Group& group, Node node) {
  return nearest_units(group.argument(node, 0), node->site.option);
}

// Reading the column has left its upper half undecided, which here is no matter.
VectorValue emit_centered(Group& group, Node node) {
  const VectorValue stored = group.argument(node, 0);
  return {stored.value ^ INT64_MIN, stored.null, group.no_rows};
}

VectorValue emit_datetime_of_units(Group& group, Node node) {
  if (is_in_days(node) || per_second(node) > PJ_TICKS_PER_SECOND)
    return ticks_from_moment(moment_of_units(group, node));
  const VectorValue units = group.argument(node, 0);
  return ticks_from_units(units.with(widened(units.value)), per_second(node));
}

VectorValue emit_ticks_in_text(Group& group, Node node) {
  const VectorValue instant =
      parse_date(group.argument(node, 0),
                 static_cast<pj_date_syntax>(node->site.option & PJ_FIRST_OPTION_MASK));
  VectorValue ticks = instant.with(ticks_from_moment(instant).value - PJ_TICKS_AT_UNIX_EPOCH);
  const Val is_rounded = instant.moment.finer_digits != 0;
  const int64_t rounding = node->site.option >> PJ_SECOND_OPTION;
  if (rounding == PJ_UNROUNDED) ticks.leave_undecided(is_rounded);
  if (rounding == PJ_TO_ODD) ticks.value |= is_rounded.unsigned_to(i64);
  return ticks;
}

VectorValue emit_real_of_units(Group& group, Node node) {
  return real_of_units(group.argument(node, 0), node->site.option);
}

VectorValue emit_float32(Group& group, Node node) {
  const VectorValue real = group.argument(node, 0);
  return real.with(real.value.to(f32).to(f64));
}

VectorValue emit_as_written(Group& group, Node node) { return as_written(group.argument(node, 0)); }

VectorValue emit_within(Group& group, Node node) {
  VectorValue number = group.argument(node, 0);
  const Val least = group.argument(node, 1).value;
  const Val most = group.argument(node, 2).value;
  if (node->type == Type::Double) {
    number.leave_undecided(~((number.value >= least) & (number.value <= most)));
    return number.with(number.value + 0.0);
  }
  const Val wide = widened(number.value);
  number.leave_undecided((wide < widened(least)) | (wide > widened(most)));
  return number;
}

VectorValue emit_parse_date(Group& group, Node node) {
  return parse_date(group.argument(node, 0), static_cast<pj_date_syntax>(node->site.option));
}

VectorValue emit_parse_release(Group& group, Node node) {
  return parse_release(group.argument(node, 0), static_cast<pj_semver_syntax>(node->site.option));
}

VectorValue emit_date_part(Group& group, Node node) {
  return date_part(group.argument(node, 0), static_cast<pj_date_part>(node->site.option));
}

VectorValue emit_to_numeric(Group& group, Node node) {
  const VectorValue number = group.argument(node, 0);
  return node->type == Type::Double ? to_real(number) : to_integer(number, node->type);
}

VectorValue emit_to_ticks(Group& group, Node node) {
  return ticks_from_moment(group.argument(node, 0));
}

VectorValue emit_arithmetic(Group& group, Node node) {
  const VectorValue left = group.argument(node, 0);
  return calculate(node, left, group.value_of(node->arguments.back()));
}

struct VectorForm {
  std::vector<Op> operations;
  bool (*applies)(Node node);
  double cost;
  VectorValue (*emit)(Group& group, Node node);  // null for what is a kernel's input
};

// The first form that applies is taken.
const std::vector<VectorForm>& vector_forms() {
  using enum Op;
  constexpr double logic = cost::vector_logic;
  constexpr double arithmetic = cost::vector_arithmetic;
  constexpr double text = cost::vector_text;
  constexpr double calendar = cost::vector_calendar;
  constexpr double parse = cost::vector_parse;
  static const std::vector<VectorForm> forms{
      {{Subject, Child}, is_plain_column, 0, nullptr},
      {{Subject, Child}, is_text_or_decimal_column, 0, nullptr},
      {{Constant}, fits_lanes, 0, emit_constant},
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
      {{Between}, on_variable, 2 * arithmetic, emit_between},
      {{Compare}, compares_texts, text, emit_compare_texts},
      {{CompareFolded}, compares_texts, 2 * text, emit_compare_texts},
      {{Match}, is_anchored_match, text, emit_match},
      {{Length}, on_text, parse, emit_length},
      {{ToNumber, DoubleInText}, on_text, parse, emit_parse_number},
      {{ShortNumber}, on_text, parse, emit_short_number},
      {{ToReal},
       [](Node node) { return on_text(node) && node->site.option == 0; },
       parse,
       emit_short_number},
      {{ToTimestamp}, on_text, parse, emit_parse_date},
      {{TicksInText},
       [](Node node) { return on_text(node) && node->arguments.size() == 1; },
       2 * parse,
       emit_ticks_in_text},
      {{ReleaseInText}, on_text, parse, emit_parse_release},
      {{Units}, is_stored_in_units, 0, emit_argument},
      {{Ticks, FromTicks},
       [](Node node) { return on_variable(node) && is_payload(first_type(node)); },
       0,
       emit_argument},
      {{ListSize}, [](Node node) { return is_column((*node)[0]); }, 0, emit_argument},
      {{RealOfUnits}, on_integer, 2 * arithmetic, emit_real_of_units},
      {{ToReal},
       [](Node node) { return first_type(node) == Type::Double; },
       arithmetic,
       emit_float32},
      {{AsWritten},
       [](Node node) { return on_variable(node) && node->site.option == 32; },
       parse,
       emit_as_written},
      {{Within}, on_variable, arithmetic, emit_within},
      {{Centered}, on_variable, arithmetic, emit_centered},
      {{NearestUnits}, on_variable, 2 * arithmetic, emit_nearest_units},
      {{PartOfUnits}, on_integer, calendar, emit_part_of_units},
      {{FirstDay},
       [](Node node) { return on_integer(node) && node->site.option >= PJ_YEARS; },
       calendar,
       emit_first_day},
      {{AddMonths}, on_integer, 2 * calendar, emit_add_months},
      {{DayOfUnits}, on_integer, calendar, emit_day_of_units},
      {{DateTimeOfUnits}, on_integer, 2 * arithmetic, emit_datetime_of_units},
      {{DatePart}, on_moment, calendar, emit_date_part},
      {{Convert},
       [](Node node) { return is_lane_number(first_type(node)) && is_numeric(node->type); },
       arithmetic,
       emit_to_numeric},
      {{Convert},
       [](Node node) { return on_moment(node) && node->type == Type::DateTime; },
       arithmetic,
       emit_to_ticks},
      {{Add, Subtract, Multiply, Divide, Quotient, Remainder, Negate, Abs, Floor, Ceiling, Round,
        SquareRoot},
       on_operands,
       arithmetic,
       emit_arithmetic},
  };
  return forms;
}

const VectorForm* form_of(Node node) {
  static const auto* const by_operation = [] {
    auto* forms = new std::vector<std::vector<const VectorForm*>>(operation_count);
    for (const VectorForm& form : vector_forms()) {
      for (const Op op : form.operations) (*forms)[static_cast<size_t>(op)].push_back(&form);
    }
    return forms;
  }();
  for (const VectorForm* form : (*by_operation)[static_cast<size_t>(node->op)]) {
    if (form->applies(node)) return form;
  }
  return nullptr;
}

}  // namespace

double vector_cost(Node node) {
  const VectorForm* form = form_of(node);
  return form != nullptr ? form->cost : -1;
}

VectorValue Group::value_of(Node node) {
  if (const auto found = known.find(node); found != known.end()) return found->second;
  for (size_t i = 0; kernel != nullptr && i < kernel->inputs.size(); i++) {
    if (kernel->inputs[i].node == node) return known[node] = emit_input(*this, i);
  }
  const VectorForm* form = form_of(node);
  if (form == nullptr || form->emit == nullptr) {
    throw Error(PREDJIT_INTERNAL_ERROR,
                std::string(operation(node->op).name) + " has no vector form");
  }
  const VectorValue made = form->emit(*this, node);
  return known[node] = made;
}

}  // namespace pj
