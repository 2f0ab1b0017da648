// What a mistaken expression may have meant.
#pragma once

#include <string>

#include "tools/cli/arguments/settings.hpp"

namespace pj::cli {

// A hint if the expression plainly belongs to another dialect than its own, or else nothing.
std::string suggest_dialect(const Test& test);

}  // namespace pj::cli
