#include "engine/plan/lanes.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "engine/plan/plan.hpp"
#include "engine/plan/release_keys.hpp"
#include "runtime/number/number.h"

namespace pj {
namespace {

constexpr int most_scale = 18;
constexpr int tick_scale = 7;
constexpr int microsecond_scale = 6;
constexpr int millisecond_scale = 3;
constexpr pj_wide longest_interval = pj_wide{INT32_MAX} * PJ_SECONDS_PER_DAY;

bool is_integer(Type type) { return type == Type::Int || type == Type::Long; }

bool is_counted(Type type) {
  return type == Type::Decimal || type == Type::Date || type == Type::Time ||
         type == Type::Timestamp || type == Type::Interval;
}

bool is_moment(Type type) { return type == Type::Date || type == Type::Timestamp; }

bool is_value(Node node) { return node->is_constant() && !node->is_null(); }

bool has_zone(Node node, bool (*is_wanted)(int64_t zone)) {
  const Node zone = node->arguments.back();
  return is_value(zone) && is_wanted(zone->site.constant.as.integer);
}

// These change nothing that a count or a date's part can tell.
Node without_utc(Node node) {
  while ((node->op == Op::ToLocal || node->op == Op::ToInstant) &&
         has_zone(node, [](int64_t zone) { return zone == PJ_UTC; })) {
    node = (*node)[0];
  }
  return node;
}

// The counted form of a conversion fails where the conversion gives null, so it needs no Require.
Node without_require(Node node) {
  return node->op == Op::Require && (*node)[0]->op != Op::ToTimestamp ? (*node)[0] : node;
}

bool has_months(Node interval) {
  if (is_value(interval)) return interval->site.constant.as.interval.months != 0;
  return !is_column(interval);
}

}  // namespace

Node LaneRewriter::in_lanes(Node node) {
  if (const auto found = rewritten_.find(node); found != rewritten_.end()) return found->second;
  const Node made = rewrite(node);
  return rewritten_[node] = made;
}

Node LaneRewriter::rewrite(Node node) {
  if (node->is_fixed || node->field != nullptr || node->op == Op::AnyItem) return node;
  if (const Node by_key = test_by_release_key(builder_, node, Prereleases::ByRuntime))
    return by_key;
  const Node inner = without_require(node);
  const bool is_exact = inner->op == Op::ToFixed || inner->op == Op::Calculate;
  if (const MaybeCount whole = is_exact && is_integer(node->type) ? count_of(node) : std::nullopt) {
    return builder_.call(Op::Convert, {whole->node},
                         {.option = static_cast<int64_t>(node->type), .type = node->type});
  }
  Node made = nullptr;
  if (inner->op == Op::ToReal && !is_text((*inner)[0]->type)) {
    made = real((*inner)[0]);
    if (made != nullptr) made = builder_.rebuild(inner, {made});
  } else if (node->op == Op::CompareCells) {
    if (node->site.option <= PJ_RELATIONS)
      made = compare_short((*node)[0], node->site.option, (*node)[1]);
  } else if (node->op == Op::Compare) {
    made = compare((*node)[0], node->site.option, (*node)[1]);
  } else if (node->op == Op::DatePart) {
    made = of_moment(Op::PartOfUnits, (*node)[0], PJ_TO_ODD, node->site.option);
  } else if (node->op == Op::Convert && node->type == Type::DateTime) {
    if (is_moment((*node)[0]->type)) made = of_moment(Op::DateTimeOfUnits, (*node)[0], PJ_FLOOR);
  } else if (node->op == Op::IsNull && is_counted((*node)[0]->type) && !is_column((*node)[0])) {
    if (const Node ticks = ticks_in_text((*node)[0], PJ_TO_ODD)) return builder_.is_null(ticks);
    if (const MaybeCount value = count_of((*node)[0])) made = builder_.is_null(value->node);
  }
  if (made != nullptr) return made;
  const bool sees_only_the_value = node->op == Op::Compare || node->op == Op::IsNull ||
                                   (node->op == Op::Convert && is_number(node->type));
  std::vector<Node> arguments = node->arguments;
  for (Node& argument : arguments) {
    const Node number = sees_only_the_value ? lane_number(argument) : nullptr;
    argument = number != nullptr ? number : in_lanes(argument);
  }
  return arguments == node->arguments ? node : builder_.rebuild(node, std::move(arguments));
}

// A double that stands in for a cell's number, or for what that is compared with. Else null.
Node LaneRewriter::short_number(Node node) {
  if (is_value(node) && node->type == Type::Decimal) {
    const pj_value& number = node->site.constant;
    return pj_is_short_number(&number) ? builder_.real(pj_real_of(&number)) : nullptr;
  }
  if (is_integer(node->type) || node->type == Type::Double) return in_lanes(node);
  const Node inner = without_require(node);
  const Node text = inner->op == Op::ToExact ? (*inner)[0] : node;
  if (text->type != Type::Cell && (text == node || !is_text(text->type))) return nullptr;
  const Node number = builder_.call(Op::ShortNumber, {in_lanes(text)});
  return number->op == Op::Fail ? nullptr : number;
}

Node LaneRewriter::compare_short(Node left, int64_t relation, Node right) {
  const Node first = short_number(left);
  const Node second = short_number(right);
  if (first == nullptr || second == nullptr) return nullptr;
  return builder_.compare(first, static_cast<pj_relation>(relation), second);
}

// The nearest double to a number, or null.
Node LaneRewriter::real(Node node) {
  if (node->type == Type::Double) return in_lanes(node);
  if (node->type == Type::Number) return short_number(node);
  const MaybeCount exact = is_number(node->type) ? count_of(node) : std::nullopt;
  return exact ? builder_.call(Op::RealOfUnits, {exact->node}, {.option = exact->scale}) : nullptr;
}

// A number whose kind differs by row, as one of a single kind that has the same value. Else null.
Node LaneRewriter::lane_number(Node node) {
  if (node->op == Op::Require && node->type == Type::Number) {
    const Node number = lane_number((*node)[0]);
    if (number == nullptr) return nullptr;
    return builder_.call(Op::Require, {number, in_lanes((*node)[1])}, {.text = ""});
  }
  const Node source = node->op == Op::ToNumber ? (*node)[0] : node;
  if (source->type == Type::Unsigned && is_column(source)) return units(source, {}, PJ_UNROUNDED);
  if (source == node || !is_text(source->type) || source->is_fixed) return nullptr;
  return builder_.call(Op::DoubleInText, {in_lanes(source)});
}

// Null unless the moment is read from text.
Node LaneRewriter::ticks_in_text(Node moment, pj_rounding rounding) {
  moment = without_utc(moment);
  const Node parse = moment->op == Op::Require ? (*moment)[0] : moment;
  if (parse->op != Op::ToTimestamp || !is_text((*parse)[0]->type) || parse->is_fixed)
    return nullptr;
  const Node ticks = builder_.call(Op::TicksInText, {in_lanes((*parse)[0])},
                                   {.option = parse->site.option | rounding << PJ_SECOND_OPTION});
  if (parse == moment) return ticks;
  return builder_.call(Op::Require, {ticks, in_lanes((*moment)[1])}, {.text = ""});
}

// One of the operations on a count since 1970, or null. `rounding` is for a time in text.
Node LaneRewriter::of_moment(Op op, Node moment, pj_rounding rounding, int64_t part) {
  const Node ticks = ticks_in_text(moment, rounding);
  const MaybeCount count = ticks != nullptr ? Count{ticks, tick_scale} : count_of(moment);
  if (!count || count->scale > PJ_NANOSECOND_DIGITS) return nullptr;
  const int64_t unit = count->is_day ? PJ_IN_DAYS : count->scale;
  return builder_.call(op, {count->node}, {.option = unit | part << PJ_SECOND_OPTION});
}

// A column that is compared as a datetime need not be converted, if that would not round it.
Node LaneRewriter::compare_ticks(Node datetime, int64_t relation, Node fixed) {
  if (datetime->op != Op::Convert || datetime->type != Type::DateTime ||
      fixed->type != Type::DateTime || !is_moment((*datetime)[0]->type)) {
    return nullptr;
  }
  const MaybeCount count = is_column((*datetime)[0]) ? count_of((*datetime)[0]) : std::nullopt;
  if (!count || count->scale > tick_scale) return nullptr;
  const pj_wide in_a_day = count->is_day ? 1 : PJ_SECONDS_PER_DAY * pj_power_of_ten(count->scale);
  const pj_wide first = -PJ_DAYS_BEFORE_UNIX_EPOCH * in_a_day;
  const pj_wide last = first + (PJ_LAST_TICK / PJ_TICKS_PER_DAY + 1) * in_a_day - 1;
  return compare_with_fixed(within(*count, first, last), relation,
                            builder_.call(Op::ToTimestamp, {fixed}));
}

// Against whole microseconds, a text with nanoseconds need not be left undecided.
Node LaneRewriter::compare_in_text(Node moment, int64_t relation, Node fixed) {
  const Node ticks = fixed->type == Type::Timestamp ? ticks_in_text(moment, PJ_TO_ODD) : nullptr;
  if (ticks == nullptr) return nullptr;
  const Node limit = integers(
      Op::Multiply, units(fixed, {.scale = microsecond_scale}, PJ_UNROUNDED),
      builder_.integer(static_cast<int64_t>(pj_power_of_ten(tick_scale - microsecond_scale))));
  if (limit->can_fail && !limit->is_constant() && fixed->is_constant()) return nullptr;
  return builder_.compare(ticks, static_cast<pj_relation>(relation), limit);
}

// The limit is rounded to the count's unit, so the count need not be multiplied.
Node LaneRewriter::compare_with_fixed(Count count, int64_t relation, Node fixed) {
  const Node floor = units(fixed, count, PJ_FLOOR);
  const Node ceiling = units(fixed, count, PJ_CEILING);
  const auto test = [&](int64_t wanted, Node limit) {
    return builder_.compare(count.node, static_cast<pj_relation>(wanted), limit);
  };
  if (floor->op == Op::Fail || ceiling->op == Op::Fail) {
    pj_decimal limit;
    if (!is_value(fixed) || !pj_magnitude(&fixed->site.constant, &limit)) return nullptr;
    const bool holds = (relation & (limit.units > 0 ? PJ_LESS : PJ_GREATER)) != 0;
    // The count may be the very last one, which only the limit's fraction passes.
    count = within(count, INT64_MIN + 1, INT64_MAX - 1);
    return test(holds ? PJ_GREATER_EQUAL : PJ_LESS, builder_.integer(INT64_MIN));
  }
  if (floor == ceiling) return test(relation, floor);
  switch (relation & ~PJ_UNORDERED) {
    case PJ_LESS:
    case PJ_GREATER_EQUAL:
      return test(relation, ceiling);
    case PJ_LESS_EQUAL:
    case PJ_GREATER:
      return test(relation, floor);
    case PJ_EQUAL:
      return builder_.all({test(PJ_GREATER_EQUAL, ceiling), test(PJ_LESS_EQUAL, floor)});
    case PJ_LESS | PJ_GREATER:
      return builder_.any({test(PJ_LESS, ceiling), test(PJ_GREATER, floor)});
    default:
      return nullptr;
  }
}

// Null where the operands need no more than to be rewritten themselves, or cannot be.
Node LaneRewriter::compare(Node left, int64_t relation, Node right) {
  if (left->is_fixed && !right->is_fixed) return compare(right, mirrored(relation), left);
  if (const Node made = right->is_fixed ? compare_ticks(left, relation, right) : nullptr)
    return made;
  if (const Node made = right->is_fixed ? compare_in_text(left, relation, right) : nullptr)
    return made;
  const auto is_cell = [](Node side) { return without_require(side)->op == Op::ToExact; };
  if (is_cell(left) || is_cell(right)) return compare_short(left, relation, right);
  const bool are_alike =
      left->type == right->type || (is_number(left->type) && is_number(right->type));
  if (!are_alike || (!is_counted(left->type) && !is_counted(right->type))) return nullptr;
  if (left->type == Type::Double && !right->is_fixed)
    return compare(right, mirrored(relation), left);
  const MaybeCount first = count_of(left);
  if (!first) return nullptr;
  if (right->type == Type::Double) {
    if (first->scale != 0) return nullptr;
    return builder_.compare(first->node, static_cast<pj_relation>(relation), in_lanes(right));
  }
  if (right->is_fixed)
    return right->type == Type::Number ? nullptr : compare_with_fixed(*first, relation, right);
  const MaybeCount second = count_of(right);
  if (!second) return nullptr;
  std::array counts{*first, *second};
  if (!align(counts)) return nullptr;
  return builder_.compare(counts[0].node, static_cast<pj_relation>(relation), counts[1].node);
}

Node LaneRewriter::units(Node value, Count unit, pj_rounding rounding) {
  const pj_unit option{static_cast<int16_t>(unit.scale), unit.is_day ? int16_t{1} : int16_t{0},
                       rounding};
  return builder_.call(Op::Units, {value}, {.option = std::bit_cast<int64_t>(option)});
}

Node LaneRewriter::integers(Op op, Node left, Node right) {
  const auto widened = [&](Node number) {
    return builder_.call(Op::Convert, {number},
                         {.option = PJ_LONG, .type = Type::Long, .infallible = true});
  };
  return builder_.call(op, {widened(left), widened(right)}, {.type = Type::Long});
}

LaneRewriter::Count LaneRewriter::within(Count count, pj_wide least, pj_wide most) {
  if (least <= INT64_MIN && most >= INT64_MAX) return count;
  const auto bound = [&](pj_wide limit) {
    return builder_.integer(static_cast<int64_t>(std::clamp<pj_wide>(limit, INT64_MIN, INT64_MAX)));
  };
  count.node = builder_.call(Op::Within, {count.node, bound(least), bound(most)});
  return count;
}

LaneRewriter::Count LaneRewriter::within_seconds(Count count, pj_wide seconds) {
  const pj_wide most =
      count.is_day ? seconds / PJ_SECONDS_PER_DAY : seconds * pj_power_of_ten(count.scale);
  return within(count, -most, most);
}

// Gives them all the finest of their units.
bool LaneRewriter::align(std::span<Count> counts) {
  const bool are_days = std::ranges::all_of(
      counts, [](Count count) { return count.is_day || count.node->is_null(); });
  const int scale = std::ranges::max(counts, {}, &Count::scale).scale;
  for (Count& count : counts) {
    const pj_wide factor =
        pj_power_of_ten(scale - count.scale) * (count.is_day && !are_days ? PJ_SECONDS_PER_DAY : 1);
    if (factor > INT64_MAX) return false;
    if (factor != 1)
      count.node =
          integers(Op::Multiply, count.node, builder_.integer(static_cast<int64_t>(factor)));
    count = {count.node, scale, are_days};
  }
  return true;
}

LaneRewriter::MaybeCount LaneRewriter::rounded(Count count, int scale, pj_rounding rounding) {
  if (scale < 0 || scale > most_scale) return std::nullopt;
  if (scale >= count.scale) return count;
  const auto divisor = static_cast<int64_t>(pj_power_of_ten(count.scale - scale));
  const int64_t half = divisor / 2;
  const Node is_negative = builder_.compare(count.node, PJ_LESS, builder_.integer(0));
  const Node bias = builder_.choose(is_negative,
                                    builder_.integer(rounding == PJ_HALF_AWAY ? -half
                                                     : rounding == PJ_FLOOR   ? 1 - divisor
                                                                              : 0),
                                    builder_.integer(rounding == PJ_HALF_AWAY ? half
                                                     : rounding == PJ_CEILING ? divisor - 1
                                                                              : 0));
  return Count{
      integers(Op::Quotient, integers(Op::Add, count.node, bias), builder_.integer(divisor)),
      scale};
}

LaneRewriter::MaybeCount LaneRewriter::count_column(Node column) {
  const pj_encoding& encoding = column->field->encoding;
  if (column->type == Type::Date && encoding.scale != 1) {
    const Count stored{units(column, {.scale = millisecond_scale}, PJ_UNROUNDED)};
    return Count{builder_.call(Op::DayOfUnits, {stored.node}, {.option = millisecond_scale}), 0,
                 true};
  }
  Count unit{.is_day = column->type == Type::Date};
  if (encoding.layout == PJ_LAYOUT_DECIMAL) {
    unit.scale = static_cast<int>(encoding.scale);
  } else if (!unit.is_day) {
    while (pj_power_of_ten(unit.scale) < encoding.scale) unit.scale++;
  }
  if (unit.scale > most_scale) return std::nullopt;
  unit.node = units(column, unit, PJ_UNROUNDED);
  // Beyond these the runtime reads the nearest value that it can hold.
  if (column->type == Type::Interval) return within_seconds(unit, longest_interval);
  if (column->type == Type::Time && encoding.width == sizeof(int64_t) &&
      unit.scale < PJ_NANOSECOND_DIGITS)
    return within_seconds(unit, PJ_SECONDS_PER_DAY);
  return unit;
}

LaneRewriter::MaybeCount LaneRewriter::count_fixed(Node node) {
  Count unit{.scale = microsecond_scale};
  if (pj_decimal magnitude; is_value(node) && pj_magnitude(&node->site.constant, &magnitude))
    unit.scale = pj_shortest_decimal(magnitude).scale;
  if (node->type == Type::Date) unit = {.is_day = true};
  if (unit.scale > most_scale) return std::nullopt;
  unit.node = units(node, unit, PJ_UNROUNDED);
  if (unit.node->op == Op::Fail) return std::nullopt;
  return unit;
}

// If and Coalesce.
LaneRewriter::MaybeCount LaneRewriter::count_choice(Node node) {
  const size_t first = node->op == Op::If ? 1 : 0;
  std::vector<Count> counts;
  for (size_t i = first; i < node->arguments.size(); i++) {
    const MaybeCount branch = count_of((*node)[i]);
    if (!branch) return std::nullopt;
    counts.push_back(*branch);
  }
  if (!align(counts)) return std::nullopt;
  std::vector<Node> branches;
  branches.reserve(counts.size());
  for (const Count& branch : counts) branches.push_back(branch.node);
  counts[0].node = first == 0 ? builder_.call(Op::Coalesce, branches)
                              : builder_.choose(in_lanes((*node)[0]), branches[0], branches[1]);
  return counts[0];
}

LaneRewriter::MaybeCount LaneRewriter::count_calculation(Node node) {
  const Node left = (*node)[0];
  const Node right = (*node)[1];
  const MaybeCount first = count_of(left);
  const MaybeCount second = count_of(right);
  if (!first || !second) return std::nullopt;
  std::array counts{*first, *second};
  const auto op = static_cast<pj_operator>(node->site.option);
  const bool on_numbers = is_number(left->type) && is_number(right->type);
  if (on_numbers && op == PJ_TIMES) {
    const int scale = first->scale + second->scale;
    if (scale > most_scale) return std::nullopt;
    return Count{integers(Op::Multiply, first->node, second->node), scale};
  }
  if (!on_numbers) {
    if (op > PJ_MINUS || !has_zone(node, pj_is_fixed_zone)) return std::nullopt;
    for (size_t i = 0; i < counts.size(); i++) {
      const Node side = (*node)[i];
      if (side->type == Type::Time || side->type == Type::Decimal ||
          (side->type == Type::Interval && (node->type == Type::Interval || has_months(side)))) {
        return std::nullopt;
      }
      counts[i].is_day |= is_integer(side->type);
    }
  }
  if (op == PJ_OVER || !align(counts)) return std::nullopt;
  const Op on_counts = op == PJ_PLUS     ? Op::Add
                       : op == PJ_MINUS  ? Op::Subtract
                       : op == PJ_MODULO ? Op::Remainder
                                         : Op::Quotient;
  const Count made{integers(on_counts, counts[0].node, counts[1].node),
                   op == PJ_WHOLE_OVER ? 0 : counts[0].scale,
                   counts[0].is_day && !is_integer(node->type)};
  // Dates and intervals count their days in 32 bits.
  const bool has_days = node->type == Type::Date || node->type == Type::Interval;
  return has_days ? within_seconds(made, longest_interval) : made;
}

LaneRewriter::MaybeCount LaneRewriter::count_cast(Node node) {
  const auto type = std::bit_cast<pj_exact_type>(node->site.option);
  MaybeCount number = is_number((*node)[0]->type) ? count_of((*node)[0]) : std::nullopt;
  if (number) number = rounded(*number, type.scale, PJ_HALF_AWAY);
  if (!number) return std::nullopt;
  if (type.bits == 0) {
    const pj_wide most = pj_power_of_ten(type.digits - type.scale + number->scale) - 1;
    return within(*number, -most, most);
  }
  const pj_wide end = pj_wide{1} << std::min(type.bits - (type.is_unsigned != 0 ? 0 : 1), 64);
  return within(*number, type.is_unsigned != 0 ? 0 : -end, end - 1);
}

LaneRewriter::MaybeCount LaneRewriter::count(Node node) {
  if (node->is_null()) return Count{builder_.null(Type::Long)};
  node = without_utc(without_require(node));
  const bool is_exact = node->op == Op::ToFixed || node->op == Op::Calculate;
  if (is_integer(node->type) && (!is_exact || node->is_fixed)) return Count{in_lanes(node)};
  if (!is_counted(node->type) && !is_integer(node->type)) return std::nullopt;
  if (node->is_fixed) return count_fixed(node);
  if (is_column(node)) return count_column(node);
  if (const Node ticks = ticks_in_text(node, PJ_UNROUNDED)) return Count{ticks, tick_scale};
  switch (node->op) {
    case Op::If:
    case Op::Coalesce:
      return count_choice(node);
    case Op::Calculate:
      return count_calculation(node);
    case Op::ToFixed:
      return count_cast(node);
    case Op::RoundTo: {
      const MaybeCount number = is_value((*node)[1]) ? count_of((*node)[0]) : std::nullopt;
      if (!number) return std::nullopt;
      const int64_t digits =
          std::clamp<int64_t>((*node)[1]->site.constant.as.integer, -1, most_scale);
      return rounded(*number, static_cast<int>(digits),
                     static_cast<pj_rounding>(node->site.option));
    }
    case Op::ToDate: {
      const Node day = of_moment(Op::DayOfUnits, (*node)[0], PJ_TO_ODD);
      return day != nullptr ? MaybeCount({day, 0, true}) : std::nullopt;
    }
    case Op::ToTimestamp: {
      const Node source = (*node)[0];
      if (source->type == Type::Date && node->site.option != PJ_FULL_DATE) return count_of(source);
      if (source->type != Type::DateTime) return std::nullopt;
      return Count{builder_.call(Op::Add,
                                 {builder_.call(Op::Ticks, {in_lanes(source)}),
                                  builder_.integer(-PJ_TICKS_AT_UNIX_EPOCH)},
                                 {.type = Type::Long, .infallible = true}),
                   tick_scale};
    }
    case Op::Seconds:
    case Op::FromSeconds: {
      const MaybeCount seconds = count_of((*node)[0]);
      if (!seconds || seconds->scale > PJ_NANOSECOND_DIGITS) return std::nullopt;
      std::array counts{*seconds, Count{builder_.integer(0)}};
      return align(counts) ? MaybeCount(counts[0]) : std::nullopt;
    }
    default:
      return std::nullopt;
  }
}

LaneRewriter::MaybeCount LaneRewriter::count_of(Node node) {
  if (const auto found = counts_.find(node); found != counts_.end()) return found->second;
  const MaybeCount made = count(node);
  return counts_[node] = made;
}

}  // namespace pj
