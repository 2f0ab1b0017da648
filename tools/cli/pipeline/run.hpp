// Runs filter or eval over the files: one output, and one report.
#pragma once

#include "tools/cli/arguments/settings.hpp"

namespace pj::cli {

void run(const Settings& settings);

}  // namespace pj::cli
