// The passes from a grammar as a dialect states it to one that the tiers can run. A grammar may be
// far deeper than the stack, so none of them recurses.
#pragma once

#include <optional>

#include "engine/matchers/grammar/grammar.hpp"

namespace pj::grammar {

// Sets `nullable` and `first` throughout. Returns a Call part that is left-recursive, if there is
// one, and then the grammar is of no use.
std::optional<PartId> find_starts(Grammar& grammar);

// The same for one part whose children are done. It leaves a Call as it is.
void derive_start(const Grammar& grammar, Part& part);

// Needs find_starts. In the result every part is in use, and comes after its children.
Grammar optimize(Grammar plain);

// Needs optimize. Sets the steps of each part, and clears `metered` where time is linear.
void measure_cost(Grammar& grammar);

// Needs optimize. Clears `checked` and `regroups` where it can. With `plain_numbers` the data
// writes numbers as an expression does.
void prove_captures(Grammar& grammar, bool plain_numbers);

// Needs measure_cost. How much native code the grammar makes, in units that each take about the
// same time to compile.
size_t code_size(const Grammar& grammar);

}  // namespace pj::grammar
