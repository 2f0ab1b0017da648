// Works through one input on several threads, and hands over the results in order.
//
// A free thread reads the next block. A result that is early is parked, so that nobody waits for a
// thread that compiles or has lost its core; whoever brings the next one in order delivers all that
// are ready. Memory is bounded by the threads and by what may be parked.
#pragma once

#include <functional>

#include "tools/cli/input/input.hpp"
#include "tools/cli/pipeline/worker.hpp"

namespace pj::cli {

// `deliver` is called by one thread at a time, and may end the run by cancelling the reading or by
// an exception. `total_bytes` is that of all the files, or 0 if it is unknown.
void work_through(const Settings& settings, const Input& input, const Query& query,
                  Reading& reading, int64_t total_bytes,
                  const std::function<void(const BlockResult&)>& deliver);

}  // namespace pj::cli
