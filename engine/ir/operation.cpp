#include "engine/ir/operation.hpp"

#include "engine/matchers/operations.h"

namespace pj {

const Operation& operation(Op op) {
  using enum Type;
  static const std::vector<Operation> table{
      {.name = "Constant"},
      {.name = "Subject"},
      {.name = "And", .result = Boolean},
      {.name = "Or", .result = Boolean},
      {.name = "Not", .result = Boolean, .nulls = NullRule::Propagate},
      {.name = "If", .cost = 1},
      {.name = "Then"},
      {.name = "AnyItem", .result = Boolean, .cost = 20},
#define PJ_LIST_OF(...) {__VA_ARGS__}
#define PJ_OPERATION(name, function, result, arguments, nulls, failure, cost) \
  {#name,           #function,        function, result, PJ_LIST_OF arguments, \
   NullRule::nulls, Failure::failure, cost},
#include "engine/matchers/operations.def"
#include "runtime/core/operations.def"
#undef PJ_OPERATION
#undef PJ_LIST_OF
  };
  return table[static_cast<size_t>(op)];
}

}  // namespace pj
