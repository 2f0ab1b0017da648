// The IR as text: a line for each node, after those of its arguments.
#pragma once

#include <string>
#include <string_view>

#include "engine/ir/node.hpp"

namespace pj {

std::string print(Node root);

// On one line, as nested calls, cut short after about `most_bytes`.
std::string print_inline(Node root, size_t most_bytes);

// A constant in full, so that different ones never read alike.
std::string spell(const pj_value& value);
std::string spell(std::string_view text);

}  // namespace pj
