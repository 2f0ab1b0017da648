// What a mistaken name or expression may have meant. Each gives a hint, or nothing.
#pragma once

#include <string>
#include <vector>

#include "tools/cli/arguments/settings.hpp"

namespace pj::cli {

// If the expression plainly belongs to another dialect than its own.
std::string suggest_dialect(const Test& test);

// The nearest of the names, or else a list of them. `name` is not one.
std::string suggest_name(const std::string& name, std::vector<std::string> names);

}  // namespace pj::cli
