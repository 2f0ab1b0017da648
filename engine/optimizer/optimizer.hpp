// Rewrites that look at more than one node. Folding and sharing happen as nodes are built.
#pragma once

#include <functional>
#include <vector>

#include "engine/ir/builder.hpp"

namespace pj {

// Each root, with the same meaning and the same row errors. A null root stays null.
std::vector<Node> optimize(Builder& builder, std::vector<Node> roots);

// Gives a node's replacement from the node and its arguments' replacements.
using Rewrite = std::function<Node(Node node, std::vector<Node> arguments)>;

std::vector<Node> rewrite(std::vector<Node> roots, const Rewrite& replace);

}  // namespace pj
