#pragma once

#include "codegen/emit/emitter.hpp"
#include "runtime/core/options.h"

namespace pj {

// Whether a pj_relation holds between two integers or two reals.
inline Val holds(Val left, int64_t relation, Operand right) {
  switch (relation) {
    case PJ_LESS:
      return left < right;
    case PJ_LESS_EQUAL:
      return left <= right;
    case PJ_EQUAL:
      return left == right;
    case PJ_GREATER_EQUAL:
      return left >= right;
    case PJ_GREATER:
      return left > right;
    case PJ_NOT_EQUAL:
      return left != right;
    case PJ_GREATER | PJ_UNORDERED:
      return ~(left <= right);
    case PJ_GREATER_EQUAL | PJ_UNORDERED:
      return ~(left < right);
    case PJ_LESS | PJ_UNORDERED:
      return ~(left >= right);
    case PJ_LESS_EQUAL | PJ_UNORDERED:
      return ~(left > right);
    default: {
      const auto wanted = [&](pj_relation outcome) { return (relation & outcome) != 0 ? -1 : 0; };
      const Val unordered = ~((left < right) | (left >= right));
      return ((left < right) & wanted(PJ_LESS)) | ((left == right) & wanted(PJ_EQUAL)) |
             ((left > right) & wanted(PJ_GREATER)) | (unordered & wanted(PJ_UNORDERED));
    }
  }
}

}  // namespace pj
