// Finds tests that no value can pass together, such as `%m 13`, `x > 9 and x < 5` or `a ; b`. Users
// are told of these, since they are nearly always slips.
#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "engine/base/case_folding.hpp"
#include "engine/optimizer/optimizer.hpp"
#include "engine/optimizer/rules.hpp"
#include "runtime/number/number.h"

namespace pj {
namespace {

struct Bound {
  pj_value value;
  bool included = true;
};

Bound bound_at(double value) { return {{.kind = PJ_DOUBLE, .as = {.real = value}}}; }

class Interval {
 public:
  explicit Interval(Node value) {
    constexpr double open = HUGE_VAL;
    // In the order of pj_date_part.
    static constexpr std::array<std::pair<double, double>, PJ_ISO_WEEK + 1> parts{{{-open, open},
                                                                                   {-open, open},
                                                                                   {0, 99},
                                                                                   {1, 12},
                                                                                   {1, 31},
                                                                                   {1, 366},
                                                                                   {0, 6},
                                                                                   {0, 23},
                                                                                   {1, 12},
                                                                                   {0, 59},
                                                                                   {0, 59},
                                                                                   {0, 999},
                                                                                   {-open, open},
                                                                                   {0, 999999},
                                                                                   {-open, open},
                                                                                   {1, 53}}};
    std::pair range{value->op == Op::Length ? 0 : -open, open};
    if (value->op == Op::DatePart) range = parts.at(value->site.option);
    low_ = bound_at(range.first);
    high_ = bound_at(range.second);
  }

  void require(int64_t relation, const pj_value& limit) {
    const Bound bound{limit, (relation & PJ_EQUAL) != 0};
    if ((relation & PJ_LESS) == 0) tighten(low_, bound, PJ_GREATER);
    if ((relation & PJ_GREATER) == 0) tighten(high_, bound, PJ_LESS);
  }

  [[nodiscard]] bool empty() const {
    const pj_relation order = pj_order_numbers(&low_.value, &high_.value);
    return order == PJ_GREATER || (order == PJ_EQUAL && !(low_.included && high_.included));
  }

 private:
  static void tighten(Bound& bound, const Bound& other, pj_relation tighter) {
    const pj_relation order = pj_order_numbers(&other.value, &bound.value);
    if (order == tighter || (order == PJ_EQUAL && !other.included)) bound = other;
  }

  Bound low_;
  Bound high_;
};

// A decimal is rounded beside a double, so with both kinds about, order does not carry over.
bool has_one_order(Node value, Node limit) {
  if (limit->type == Type::Decimal)
    return value->type != Type::Number && value->type != Type::Double && value->type != Type::Any;
  const bool may_be_decimal =
      value->type == Type::Decimal || (value->type == Type::Number && value->field != nullptr);
  return limit->type != Type::Double || !may_be_decimal;
}

// Of a test against a constant, for values that are not null. Null for any other term.
Node opposite_of(Builder& builder, Node term) {
  const Wrapped wrapped(term);
  const Node test = wrapped.test;
  const bool compares = wrapped.has_constant(Op::Compare) || wrapped.has_constant(Op::CompareCells);
  if (!compares && !wrapped.has_constant(Op::Match)) return nullptr;
  if (wrapped.negated != wrapped.negated_inside) return test;
  if (!compares) return nullptr;
  const auto relation = static_cast<pj_relation>(~test->site.option & (PJ_LESS | PJ_GREATER_EQUAL));
  if (relation == PJ_EQUAL && is_text((*test)[1]->type))
    return builder.match(builder.call(Op::ToText, {(*test)[0]}), PJ_WHOLE, false, (*test)[1]);
  return builder.compare((*test)[0], relation, (*test)[1]);
}

}  // namespace

bool are_contradictory(const std::vector<Node>& terms) {
  std::unordered_map<Node, Interval> intervals;
  std::unordered_map<Node, Node> equals;
  for (const Node node : terms) {
    const Wrapped term(node);
    if (node->can_be_null || term.negated || term.negated_inside) continue;
    const Node test = term.test;
    if (term.has_constant(Op::Compare) && is_number((*test)[1]->type) &&
        (test->site.option & PJ_UNORDERED) == 0 && has_one_order((*test)[0], (*test)[1])) {
      Interval& interval = intervals.try_emplace((*test)[0], (*test)[0]).first->second;
      interval.require(test->site.option, (*test)[1]->site.constant);
      if (interval.empty()) return true;
    } else if (term.has_constant(Op::Match) && (test->site.option & PJ_WHOLE) == PJ_WHOLE) {
      const Node earlier = equals.try_emplace((*test)[0], (*test)[1]).first->second;
      if (earlier != (*test)[1] && folded(earlier->text()) != folded((*test)[1]->text()))
        return true;
    }
  }
  return false;
}

void warn_of_tautologies(Builder& builder, Node root) {
  // A long list is no slip.
  constexpr size_t most_terms = 16;
  for (const Node node : reachable({root})) {
    if (node->op != Op::Or || node->arguments.size() > most_terms) continue;
    std::vector<Node> opposites;
    for (const Node term : node->arguments) {
      if (const Node test = opposite_of(builder, term)) opposites.push_back(builder.is_true(test));
    }
    if (opposites.size() < 2 || !are_contradictory(opposites)) continue;
    warn(builder, "tautology", node->span, "every value passes one of these tests",
         "if a value must pass them all, join them with 'and' rather than 'or'");
  }
}

}  // namespace pj
