#include "engine/plan/lanes/rewriter.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "engine/ir/attachments.hpp"
#include "engine/plan/lanes/terms.hpp"
#include "engine/plan/plan.hpp"
#include "engine/plan/release_keys.hpp"
#include "runtime/number/number.h"

namespace pj {

using namespace lanes;

namespace {

// Whether it is null just where an argument is, and has no other effect.
bool only_passes_nulls_on(Node node) {
  using enum Op;
  constexpr std::array total{Lowercase,  Uppercase,    Slice,  Strip,  Trim,    SplitPart,
                             Replace,    RegexExtract, Concat, Length, IndexOf, Add,
                             Subtract,   Multiply,     Negate, Abs,    Floor,   Ceiling,
                             SquareRoot, Logarithm,    Power};
  const bool converts_number = node->op == ToReal && is_number((*node)[0]->type);
  return !node->can_fail && (converts_number || std::ranges::count(total, node->op) > 0);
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
  if (const Node on_original = on_original_text(node)) return on_original;
  if (node->op == Op::IsNull && only_passes_nulls_on((*node)[0])) {
    std::vector<Node> tests;
    for (const Node argument : (*node)[0]->arguments)
      tests.push_back(in_lanes(builder_.is_null(argument)));
    return builder_.any(std::move(tests));
  }
  const Node inner = without_require(node);
  const bool is_exact =
      inner->op == Op::ToFixed || inner->op == Op::Calculate || inner->op == Op::IntervalPart;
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
  } else if (node->op == Op::InSet) {
    made = look_up(node);
  } else if (node->op == Op::DatePart) {
    made = of_moment(Op::PartOfUnits, (*node)[0], PJ_TO_ODD, node->site.option);
  } else if (node->op == Op::Convert && node->type == Type::DateTime) {
    if (is_moment((*node)[0]->type)) made = of_moment(Op::DateTimeOfUnits, (*node)[0], PJ_FLOOR);
  } else if (node->op == Op::Convert && node->type == Type::Double) {
    if ((*node)[0]->type == Type::Decimal) made = real((*node)[0]);
  } else if (node->op == Op::IsNull && is_counted((*node)[0]->type) && !is_column((*node)[0])) {
    if (const Node ticks = ticks_in_text((*node)[0], PJ_TO_ODD)) return builder_.is_null(ticks);
    if (const MaybeCount value = count_of((*node)[0])) made = builder_.is_null(value->node);
  }
  if (made != nullptr) return made;
  const bool sees_only_the_value = node->op == Op::Compare || node->op == Op::IsNull ||
                                   node->op == Op::ToJson ||
                                   (node->op == Op::Convert && is_number(node->type));
  std::vector<Node> arguments = node->arguments;
  for (Node& argument : arguments) {
    const Node number = sees_only_the_value ? lane_number(argument) : nullptr;
    argument = number != nullptr ? number : in_lanes(argument);
  }
  if (node->op == Op::And) join_bounds(arguments);
  return arguments == node->arguments ? node : builder_.rebuild(node, std::move(arguments));
}

// A double that stands in for a cell's number, or for what that is compared with. Else null.
Node LaneRewriter::short_number(Node node, bool may_cut) {
  if (is_value(node) && node->type == Type::Decimal) {
    const pj_value& number = node->site.constant;
    return pj_is_short_number(&number) ? builder_.real(pj_real_of(&number)) : nullptr;
  }
  if (is_integer(node->type) || node->type == Type::Double) return in_lanes(node);
  const Node inner = without_require(node);
  const Node text = inner->op == Op::ToExact ? (*inner)[0] : node;
  if (text->type != Type::Cell && (text == node || !is_text(text->type))) return nullptr;
  const Node number =
      builder_.call(Op::ShortNumber, {in_lanes(text)}, {.option = may_cut ? PJ_TO_ODD : 0});
  return number->op == Op::Fail ? nullptr : number;
}

Node LaneRewriter::compare_short(Node left, int64_t relation, Node right) {
  const bool has_few_digits =
      is_value(right) && pj_is_exact(right->site.constant.kind) &&
      pj_fits_digits(pj_shortest_decimal(pj_decimal_of(&right->site.constant)).units,
                     PJ_CUT_DIGITS);
  const Node first = short_number(left, has_few_digits);
  const Node second = short_number(right);
  if (first == nullptr || second == nullptr) return nullptr;
  return builder_.compare(first, static_cast<pj_relation>(relation), second);
}

// Half of such a column may be beyond a signed lane.
Node LaneRewriter::compare_unsigned(Node column, int64_t relation, Node limit) {
  if (!is_column(column) || column->field->encoding.layout != PJ_LAYOUT_UINT64 ||
      !is_value(limit) || !pj_is_exact(limit->site.constant.kind)) {
    return nullptr;
  }
  const Node centered = builder_.call(Op::Centered, {limit});
  if (centered->op == Op::Fail) return nullptr;
  return builder_.compare(builder_.call(Op::Centered, {column}), static_cast<pj_relation>(relation),
                          centered);
}

// Null where the value needs no more than to be rewritten itself, or cannot be.
Node LaneRewriter::look_up(Node test) {
  const Node value = (*test)[0];
  const ValueSet& members = static_cast<const ConstantSet&>(*test->attachment).members;
  if (without_require(value)->op == Op::ToExact) {
    const Node number =
        members.fits_digits(PJ_SHORT_DIGITS)
            ? short_number(value, members.fits_digits(PJ_CUT_DIGITS) && !members.has_doubles())
            : nullptr;
    return number != nullptr ? builder_.rebuild(test, {number}) : nullptr;
  }
  const MaybeCount count = count_of(value);
  if (!count) return nullptr;
  if (members.has_doubles()) {
    const bool keeps_order = value->type == Type::Decimal && members.fits_digits(PJ_SHORT_DIGITS);
    return keeps_order ? builder_.rebuild(test, {short_decimal(*count)}) : nullptr;
  }
  return builder_.call(Op::UnitsInSet, {count->node},
                       {.option = count->as_option({}), .attachment = test->attachment});
}

// The nearest double to a number, or null.
Node LaneRewriter::real(Node node) {
  if (node->type == Type::Double) return in_lanes(node);
  if (node->type == Type::Number) return short_number(node);
  const MaybeCount exact = is_number(node->type) ? count_of(node) : std::nullopt;
  return exact ? builder_.call(Op::RealOfUnits, {exact->node}, {.option = exact->scale}) : nullptr;
}

// Null unless the moment is read from text.
Node LaneRewriter::ticks_in_text(Node moment, pj_rounding rounding) {
  moment = without_utc(moment);
  if (moment->op == Op::If && (*moment)[1]->is_null()) {
    const Node ticks = ticks_in_text((*moment)[2], rounding);
    return ticks != nullptr
               ? builder_.choose(in_lanes((*moment)[0]), builder_.null(Type::Long), ticks)
               : nullptr;
  }
  if (moment->op == Op::Convert) {
    const Node ticks = ticks_in_text((*moment)[0], rounding);
    return ticks != nullptr ? within_datetimes({ticks, tick_scale}).node : nullptr;
  }
  const Node parse = moment->op == Op::Require ? (*moment)[0] : moment;
  const bool has_format = parse->op == Op::ParseTime && is_value((*parse)[1]);
  if ((parse->op != Op::ToTimestamp && !has_format) || !is_text((*parse)[0]->type) ||
      parse->is_fixed)
    return nullptr;
  std::vector<Node> arguments = parse->arguments;
  arguments[0] = in_lanes(arguments[0]);
  const Node ticks = builder_.call(Op::TicksInText, std::move(arguments),
                                   {.option = parse->site.option | rounding << PJ_SECOND_OPTION});
  if (parse == moment) return ticks;
  return builder_.call(Op::Require, {ticks, in_lanes((*moment)[1])}, {.text = ""});
}

// One of the operations on a count since 1970, or null. `rounding` is for a time in text.
Node LaneRewriter::of_moment(Op op, Node moment, pj_rounding rounding, int64_t part) {
  const Node ticks = ticks_in_text(moment, rounding);
  const MaybeCount count = ticks != nullptr ? Count{ticks, tick_scale} : count_of(moment);
  return count ? of_count(op, *count, part) : nullptr;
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
  if (const Node made = right->is_fixed ? compare_in_text(left, relation, right) : nullptr)
    return made;
  if (const Node made = compare_unsigned(left, relation, right)) return made;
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
    const Node number = first->scale == 0 ? first->node : short_decimal(*first);
    return builder_.compare(number, static_cast<pj_relation>(relation), in_lanes(right));
  }
  if (right->is_fixed)
    return right->type == Type::Number ? nullptr : compare_with_fixed(*first, relation, right);
  const MaybeCount second = count_of(right);
  if (!second) return nullptr;
  std::array counts{*first, *second};
  if (!align(counts)) return nullptr;
  return builder_.compare(counts[0].node, static_cast<pj_relation>(relation), counts[1].node);
}

}  // namespace pj
