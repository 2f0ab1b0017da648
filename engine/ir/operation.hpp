// The operations of the IR: the control forms, and a call for each row of the tables.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "engine/columns/type.hpp"
#include "runtime/core/context.h"
#include "runtime/core/options.h"

namespace pj {

enum class Op : uint16_t {
  Constant,
  Subject,  // the row or value under test; inside AnyItem, the item
  And,      // three-valued, until a term is false. option: the TermOrder
  Or,       // three-valued, until a term is true. option: the same
  Not,      // null stays null
  If,       // lazy; a null condition takes the last branch
  Then,     // evaluates the first argument for its row error, then gives the second
  AnyItem,  // (list, test, item): whether the test is true of an item; false for what is no list
#define PJ_OPERATION(name, function, result, arguments, nulls, failure, cost) name,
#include "engine/matchers/operations.def"
#include "runtime/core/operations.def"
#undef PJ_OPERATION
  End
};

constexpr auto operation_count = static_cast<size_t>(Op::End);

// Without an order, a term that decides the row hides the row errors of all the others.
enum class TermOrder : uint8_t { LeftToRight, None };

enum class NullRule : uint8_t { Propagate, Inspect };
enum class Failure : uint8_t { Never, Sometimes };

// A list is taken to have this many items when its test is costed.
constexpr double usual_items = 4;

struct Operation {
  std::string_view name;
  std::string_view symbol;
  pj_function* function = nullptr;  // null for a control form
  Type result = Type::Any;
  std::vector<Type> parameters;
  NullRule nulls = NullRule::Inspect;
  Failure failure = Failure::Never;
  int cost = 0;
};

const Operation& operation(Op op);

}  // namespace pj
