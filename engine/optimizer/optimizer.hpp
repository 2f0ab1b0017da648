// Rewrites the IR that a dialect wrote into one with the same answers that is quicker to evaluate.
#pragma once

#include <functional>
#include <vector>

#include "engine/ir/builder.hpp"

namespace pj {

// A builder that simplifies each node as it is made.
Builder simplifying_builder(const Options& options);

// Gives each root anew, in a simplifying builder, with the same meaning and the same row errors. A
// null root stays null.
std::vector<Node> optimize(Builder& builder, std::vector<Node> roots);

// An And or Or whose shorter lists of constants are sets too, for kernels that take one at a time.
Node with_small_sets(Builder& builder, Node junction);

// Warns of an Or that no value can fail, such as `a != 1 or a != 2`.
void warn_of_tautologies(Builder& builder, Node root);

// Gives a node's replacement from the node and its arguments' replacements.
using Rewrite = std::function<Node(Node node, std::vector<Node> arguments)>;

std::vector<Node> rewrite(std::vector<Node> roots, const Rewrite& replace);

}  // namespace pj
