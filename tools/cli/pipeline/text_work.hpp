// The work on a file of text, whose pieces are blocks of whole records.
#pragma once

#include "tools/cli/input/input.hpp"
#include "tools/cli/pipeline/pipeline.hpp"
#include "tools/cli/pipeline/worker.hpp"

namespace pj::cli {

// `total_bytes` is that of all the files, or 0 if it is unknown.
Work work_on_text(const FileJob& job, const Input& input, const Reading& reading,
                  int64_t total_bytes);

}  // namespace pj::cli
