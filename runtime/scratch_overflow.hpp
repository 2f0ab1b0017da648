#pragma once

#include <stdexcept>

namespace pj {

// Operations that cannot fail have together taken too much memory for one row. It is no row error,
// since the optimiser may have dropped or moved them, so it ends the whole call.
struct ScratchOverflow : std::runtime_error {
  using runtime_error::runtime_error;
};

}  // namespace pj
