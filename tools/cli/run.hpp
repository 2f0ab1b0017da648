// Runs filter or eval over the files. Each thread reads a block when it is free, works on it, and
// waits for its turn to write, so the order is kept and memory is bounded by the threads.
#pragma once

#include "tools/cli/settings.hpp"

namespace pj::cli {

void run(const Settings& settings);

}  // namespace pj::cli
