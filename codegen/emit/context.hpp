// What generated code writes into a pj_context.
#pragma once

#include "codegen/emit/val.hpp"
#include "runtime/core/context.h"

namespace pj {

// For where a fast path inside a row function gives up.
inline void count_left_by_inline(Val context) {
  const Val count = context + offsetof(pj_context, left_by_inline);
  count.store(count.load(i64) + 1);
}

}  // namespace pj
