// The optimiser's rules, each in a file of its own.
#pragma once

#include <vector>

#include "engine/ir/builder.hpp"

namespace pj {

// A term taken apart as Not(IsTrue(Not(test))), where each of the three may be absent.
struct Wrapped {
  Node test = nullptr;
  bool negated = false;
  bool null_is_false = false;
  bool negated_inside = false;

  explicit Wrapped(Node term) : test(term) {
    const auto peel = [&](Op op) {
      const bool is_there = test->op == op;
      if (is_there) test = (*test)[0];
      return is_there;
    };
    negated = peel(Op::Not);
    null_is_false = peel(Op::IsTrue);
    negated_inside = peel(Op::Not);
  }

  // Whether the test is a call of `op` on some value and a constant.
  [[nodiscard]] bool has_constant(Op op) const {
    return test->op == op && (*test)[1]->is_constant() && !(*test)[1]->is_null();
  }

  // Another test, wrapped alike.
  [[nodiscard]] Node around(Builder& builder, Node other) const {
    if (negated_inside) other = builder.negate(other);
    if (null_is_false) other = builder.is_true(other);
    return negated ? builder.negate(other) : other;
  }
};

// For Builder::Rules, so that they hold of every node that the optimiser or the planner makes.
Node apply_identities(Builder& builder, Op op, const std::vector<Node>& arguments,
                      const Details& details);

// A Regex or Wildcard by way of plain texts. Any other node stays.
Node simplify_pattern(Builder& builder, Node node);

// These two take a run of terms of one And or Or, whose order does not matter.

// Turns many tests of one value against constants into one look-up in a set.
// Tests that are fused into one kernel can be more before that pays.
enum class Tests : uint8_t { Fused, Apart };
void gather_sets(Builder& builder, Op junction, std::vector<Node>& terms, Tests tests);

// Whether the terms of an And can never all be true, and none of them can be null.
bool are_contradictory(const std::vector<Node>& terms);

}  // namespace pj
