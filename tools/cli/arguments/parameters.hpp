// The values of --param and --list.
#pragma once

#include "tools/cli/arguments/flags.hpp"

namespace pj::cli {

// Reads the files of the lists, and sets `parameters` and `parameter_names`.
void read_parameters(Draft& draft);

}  // namespace pj::cli
