// The rewrites that need no more than a call and the types of its arguments.
#pragma once

#include "engine/ir/builder.hpp"

namespace pj {

// A simpler node with the same meaning as the call, or nullptr.
Node apply_identities(Builder& builder, Op op, const std::vector<Node>& arguments,
                      const Details& details);

// The relation that holds with the operands swapped.
constexpr pj_relation mirrored(int64_t relation) {
  return static_cast<pj_relation>((relation & (PJ_EQUAL | PJ_UNORDERED)) |
                                  ((relation & PJ_LESS) != 0 ? PJ_GREATER : 0) |
                                  ((relation & PJ_GREATER) != 0 ? PJ_LESS : 0));
}

}  // namespace pj
