// The IR as text: a line for each node, after those of its arguments.
#pragma once

#include <string>
#include <string_view>

#include "engine/ir/node.hpp"

namespace pj {

std::string print(Node root);

// A constant in full, so that different ones never read alike.
std::string spell(const pj_value& value);
std::string spell(std::string_view text);

}  // namespace pj
