// A lower and an upper bound on one number become one test, which takes one pass over it.
#include <cmath>
#include <limits>

#include "engine/optimizer/rules.hpp"
#include "engine/plan/lanes/rewriter.hpp"
#include "engine/plan/lanes/terms.hpp"
#include "runtime/number/number.h"

namespace pj {
namespace {

struct Bound {
  Node value;
  bool null_is_false;
  bool is_upper;
  bool passes_nan;
  Node limit;  // which itself passes
};

// The nearest number that passes a bound, or null.
Node last_passing(Builder& builder, Node value, Node limit, int64_t relation) {
  const int step = (relation & PJ_EQUAL) != 0 ? 0 : (relation & PJ_LESS) != 0 ? -1 : 1;
  const pj_value& number = limit->site.constant;
  if (lanes::is_integer(value->type) && lanes::is_integer(limit->type)) {
    int64_t last = 0;
    return __builtin_add_overflow(number.as.integer, step, &last) ? nullptr : builder.integer(last);
  }
  if (value->type != Type::Double || (limit->type != Type::Double && limit->type != Type::Int))
    return nullptr;
  const double real = pj_real_of(&number);
  if (!std::isfinite(real)) return nullptr;
  return builder.real(
      step == 0 ? real : std::nextafter(real, step * std::numeric_limits<double>::infinity()));
}

std::optional<Bound> bound_of(Builder& builder, Node term) {
  const Wrapped wrapped(term);
  if (wrapped.negated || wrapped.negated_inside || !wrapped.has_constant(Op::Compare))
    return std::nullopt;
  const Node test = wrapped.test;
  const int64_t relation = test->site.option;
  const bool is_upper = (relation & PJ_LESS) != 0;
  if (is_upper == ((relation & PJ_GREATER) != 0) || (*test)[0]->is_fixed) return std::nullopt;
  const Node limit = last_passing(builder, (*test)[0], (*test)[1], relation);
  if (limit == nullptr) return std::nullopt;
  return Bound{(*test)[0], wrapped.null_is_false, is_upper, (relation & PJ_UNORDERED) != 0, limit};
}

// Null unless they are the two ends of one range.
Node between(Builder& builder, const Bound& first, const Bound& second) {
  if (first.value != second.value || first.null_is_false != second.null_is_false ||
      first.is_upper == second.is_upper || (first.passes_nan && second.passes_nan)) {
    return nullptr;
  }
  const Bound& lower = first.is_upper ? second : first;
  const Bound& upper = first.is_upper ? first : second;
  const Node test = builder.call(Op::Between, {first.value, lower.limit, upper.limit});
  return first.null_is_false ? builder.is_true(test) : test;
}

}  // namespace

// Only neighbours are joined, so no term passes another.
void LaneRewriter::join_bounds(std::vector<Node>& terms) {
  std::optional<Bound> previous;
  for (size_t i = 0; i < terms.size(); i++) {
    const std::optional<Bound> bound = bound_of(builder_, terms[i]);
    const Node joined = previous && bound ? between(builder_, *previous, *bound) : nullptr;
    previous = joined == nullptr ? bound : std::nullopt;
    if (joined == nullptr) continue;
    terms[i - 1] = nullptr;
    terms[i] = joined;
  }
  std::erase(terms, nullptr);
}

}  // namespace pj
