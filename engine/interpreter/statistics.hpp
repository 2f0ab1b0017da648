// Evaluates an expression on what is known of a block, rather than on a row: for each node, whether
// it may fail or be null, and between which two values it must otherwise lie.
#pragma once

#include "engine/ir/node.hpp"
#include "runtime/nested/column.h"

namespace pj {

// False only if `verdict` is neither true nor an error on any row. `bounds` are the block's.
bool may_match(Node verdict, const Field& input, const predjit_block& block,
               const pj_column& bounds, pj_context& context);

}  // namespace pj
