// A plan as text: a line for each node with its cost and its expression, then how it runs.
#pragma once

#include <span>
#include <string>

#include "engine/plan/plan.hpp"

namespace pj {

// `counts` has an entry for each node and step, or none if the plan has not run.
std::string print(const Plan& plan, std::span<const RowCounts> counts);

// The same for an expression that the interpreter evaluates.
std::string print_interpreted(Node root);

}  // namespace pj
