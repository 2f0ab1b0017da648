#include "engine/interpreter/range.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "engine/ir/attachments.hpp"
#include "runtime/functions/compare.h"
#include "runtime/number/number.h"
#include "runtime/timezone/timezone.h"

namespace pj {
namespace {

using Bound = std::optional<pj_value>;

constexpr pj_value nan{.kind = PJ_DOUBLE, .as = {.real = NAN}};

// Unless the two are known, and in another order.
bool may_be(const Bound& left, int relation, const Bound& right) {
  return !left || !right || (pj_order(&*left, &*right) & (relation | PJ_UNORDERED)) != 0;
}

bool may_overlap(const Range& range, const Bound& least, const Bound& most) {
  return may_be(range.least, PJ_LESS_EQUAL, most) && may_be(range.most, PJ_GREATER_EQUAL, least);
}

Range compare(Node call, const Range& left, const Range& right) {
  int orders = 0;
  if (left.may_have_value && right.may_have_value) {
    orders = (may_be(left.least, PJ_LESS, right.most) ? PJ_LESS : 0) |
             (may_overlap(left, right.least, right.most) ? PJ_EQUAL : 0) |
             (may_be(left.most, PJ_GREATER, right.least) ? PJ_GREATER : 0);
  }
  const auto [first, second] = std::pair((*call)[0]->type, (*call)[1]->type);
  const bool are_alike = (first == second && first != Type::Any) ||
                         (is_number(first) && is_number(second)) ||
                         (is_text(first) && is_text(second));
  if (left.may_be_nan || right.may_be_nan || !are_alike) orders |= PJ_UNORDERED;
  return Range::of_truths((orders & call->site.option) != 0, (orders & ~call->site.option) != 0);
}

// Only a needle at the start, in its own case, has a place in the order of texts.
bool may_hold(const Range& texts, std::string_view needle, int64_t option, pj_context& context) {
  if (option != PJ_WHOLE && option != PJ_AT_START) return true;
  const pj_value start{.kind = PJ_TEXT, .as = {.text = {std::data(needle), needle.size()}}};
  return may_overlap(texts, start,
                     option == PJ_WHOLE ? start : above_prefix(start.as.text, context));
}

bool may_be_member(const Range& range, const ValueSet& set) {
  if (range.may_be_nan && set.contains(nan)) return true;
  const auto as_member = [](const Bound& bound) -> Bound {
    pj_value magnitude;
    pj_decimal exact;
    if (!bound || !pj_magnitude(&*bound, &exact)) return bound;
    pj_set_decimal(&magnitude, exact.units, exact.scale);
    return magnitude;
  };
  const Bound least = as_member(range.least);
  const Bound most = as_member(range.most);
  return range.may_have_value &&
         set.has_between(
             [&](const pj_value& member) { return !may_be(least, PJ_LESS_EQUAL, member); },
             [&](const pj_value& member) { return !may_be(most, PJ_GREATER_EQUAL, member); });
}

bool is_in_fixed_zone(Node call) {
  const Node zone = call->arguments.back();
  return is_value(zone) && pj_is_fixed_zone(zone->site.constant.as.integer);
}

// Whether the result only rises or only falls with each argument. It then has its extremes where
// the arguments have theirs, and it fails there if it does anywhere.
bool is_monotone(Node call) {
  const auto has_one_kind = [](Node part) {
    return part->is_fixed ||
           (!is_text(part->type) && part->type != Type::Any && part->type != Type::Number);
  };
  if (!std::ranges::all_of(call->arguments, has_one_kind)) return false;
  const int64_t option = call->site.option;
  switch (call->op) {
    case Op::Add:
    case Op::Subtract:
    case Op::Multiply:
    case Op::Negate:
    case Op::Floor:
    case Op::Ceiling:
    case Op::Round:
    case Op::AsWritten:
    case Op::ToNumber:
    case Op::ToExact:
    case Op::ToReal:
    case Op::ToDate:
    case Op::ToTimestamp:
      return true;
    case Op::Convert:
    case Op::ToFixed:
      return !is_text(call->type);
    case Op::Divide:
      return (*call)[1]->is_fixed;
    case Op::Calculate:
      return option <= PJ_TIMES && is_number((*call)[0]->type) && is_number((*call)[1]->type);
    case Op::DatePart:
      return option == PJ_YEAR || option == PJ_UNIX_SECONDS;
    case Op::TruncateTime:
    case Op::ToLocal:
    case Op::ToInstant:
      return call->type == Type::Timestamp && is_in_fixed_zone(call);
    default:
      return false;
  }
}

// Calls it on every choice of its arguments' extremes. Nothing where that proves nothing.
std::optional<Range> at_extremes(Node call, std::span<const Range> arguments, pj_context& context) {
  constexpr size_t most_arguments = 3;
  size_t choices = 1;
  for (const Range& argument : arguments) {
    if (!argument.has_bounds()) return std::nullopt;
    choices *= 3;
  }
  Range range;
  for (size_t choice = 0; choice < choices; choice++) {
    std::array<const pj_value*, most_arguments> values{};
    bool has_nan = false;
    for (size_t i = 0, left = choice; i < arguments.size(); i++, left /= 3) {
      const Range& argument = arguments[i];
      const bool is_nan = left % 3 == 2 && argument.may_be_nan;
      values.at(i) = is_nan ? &nan : left % 3 == 0 ? &*argument.least : &*argument.most;
      has_nan |= is_nan;
      // Zero times infinity is NaN, and zero need not be an extreme.
      if (arguments.size() > 1 && values[i]->kind == PJ_DOUBLE && std::isinf(values[i]->as.real))
        return std::nullopt;
    }
    pj_value result;
    if (!operation(call->op).function(&context, &call->site, values.data(), &result))
      return std::nullopt;
    const Range one = Range::of(result);
    if (!has_nan && !one.may_have_value) return std::nullopt;
    range.add(one);
  }
  return range;
}

// No zone is a whole day from UTC.
Range in_any_zone(const Range& moments) {
  Range range = moments;
  for (const auto& [bound, seconds] : {std::pair(&range.least, -PJ_SECONDS_PER_DAY),
                                       std::pair(&range.most, +PJ_SECONDS_PER_DAY)}) {
    if (*bound && __builtin_add_overflow((*bound)->as.timestamp.seconds, seconds,
                                         &(*bound)->as.timestamp.seconds)) {
      bound->reset();
    }
  }
  return range;
}

// On the rows where no argument is null.
std::optional<Range> of_present(Node call, std::span<const Range> arguments, pj_context& context) {
  const int64_t option = call->site.option;
  const auto unless_ruled_out = [](bool may_be_true) {
    return Range::of_truths(may_be_true, true);
  };
  switch (call->op) {
    case Op::Compare:
      return compare(call, arguments[0], arguments[1]);
    case Op::Match:
      return unless_ruled_out(!is_value((*call)[1]) ||
                              may_hold(arguments[0], (*call)[1]->text(), option, context));
    case Op::MatchAny:
      return unless_ruled_out(
          std::ranges::any_of(static_cast<const NeedleSet&>(*call->attachment).needles(),
                              [&](const std::string& needle) {
                                return may_hold(arguments[0], needle, option, context);
                              }));
    case Op::InSet:
      return unless_ruled_out(
          may_be_member(arguments[0], static_cast<const ConstantSet&>(*call->attachment).members));
    default:
      if (is_monotone(call)) return at_extremes(call, arguments, context);
      if (call->op == Op::ToLocal || call->op == Op::ToInstant) return in_any_zone(arguments[0]);
      return std::nullopt;
  }
}

// Of an operation that is given nulls too.
std::optional<Range> of_any(Node call, std::span<const Range> arguments) {
  Range range;
  switch (call->op) {
    case Op::IsNull:
      return Range::of_truths(arguments[0].may_be_null, arguments[0].may_be_present());
    case Op::IsTrue:
      if ((*call)[0]->type != Type::Boolean) return std::nullopt;
      return Range::of_truths(arguments[0].may_be(true),
                              arguments[0].may_be(false) || arguments[0].may_be_null);
    case Op::Watch:
      return arguments[0];
    case Op::Coalesce:
      for (const Range& argument : arguments) {
        range.add(argument);
        range.may_be_null = argument.may_be_null;
        if (!range.may_be_null) break;
      }
      return range;
    default:
      return std::nullopt;
  }
}

}  // namespace

Range Range::of(const pj_value& value) {
  if (value.kind == PJ_NULL) return {.may_be_null = true};
  if (value.kind == PJ_DOUBLE && std::isnan(value.as.real)) return {.may_be_nan = true};
  return {.may_have_value = true, .least = value, .most = value};
}

Range Range::of_truths(bool may_be_true, bool may_be_false) {
  const auto truth = [](bool is_true) {
    return pj_value{.kind = PJ_BOOLEAN, .as = {.integer = is_true ? 1 : 0}};
  };
  return {.may_have_value = may_be_true || may_be_false,
          .least = truth(!may_be_false),
          .most = truth(may_be_true)};
}

Range Range::any(Type type) {
  Range range = type == Type::Boolean ? of_truths(true, true) : Range{.may_have_value = true};
  range.may_be_null = true;
  range.may_be_nan = type == Type::Double || type == Type::Number || type == Type::Any;
  return range;
}

void Range::add(const Range& other) {
  may_fail |= other.may_fail;
  may_be_null |= other.may_be_null;
  may_be_nan |= other.may_be_nan;
  if (!other.may_have_value) return;
  const auto widen = [&](Bound& own, const Bound& others, pj_relation further) {
    if (!may_have_value || !others) {
      own = others;
    } else if (own && own->kind != others->kind) {
      own.reset();
    } else if (own && pj_order(&*others, &*own) == further) {
      own = others;
    }
  };
  widen(least, other.least, PJ_LESS);
  widen(most, other.most, PJ_GREATER);
  may_have_value = true;
}

Range range_of_call(Node call, std::span<const Range> arguments, pj_context& context) {
  const Operation& row = operation(call->op);
  const bool passes_nulls_on = row.nulls == NullRule::Propagate;
  const bool is_called = !passes_nulls_on || std::ranges::all_of(arguments, &Range::may_be_present);
  Range range;
  if (is_called) {
    Range unknown = Range::any(call->type);
    unknown.may_be_null = call->can_be_null;
    unknown.may_fail = row.failure == Failure::Sometimes && !call->infallible;
    range = (passes_nulls_on ? of_present(call, arguments, context) : of_any(call, arguments))
                .value_or(unknown);
  }
  for (const Range& argument : arguments) {
    range.may_fail |= argument.may_fail;
    range.may_be_null |= passes_nulls_on && argument.may_be_null;
  }
  return range;
}

Bound above_prefix(pj_text prefix, pj_context& context) {
  const std::string_view text(prefix.data, prefix.size);
  const size_t last = text.find_last_not_of('\xff');
  if (last == std::string_view::npos) return std::nullopt;
  auto* above = static_cast<unsigned char*>(pj_scratch_unlimited(&context, last + 1));
  std::memcpy(above, prefix.data, last + 1);
  above[last]++;
  return pj_value{.kind = PJ_TEXT,
                  .as = {.text = {reinterpret_cast<const char*>(above), last + 1}}};
}

}  // namespace pj
