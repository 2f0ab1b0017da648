// The row's fields as operands.
#pragma once

#include <string_view>

#include "engine/dialects/expr/operand.hpp"

namespace pj::expr {

// Refuses a name that the input's type proves unknown. `name` must outlive the result.
Operand read_field(Builder& builder, Node row, std::string_view name, Span span);

// False where the field is unknown, null or an empty cell.
Node field_exists(Builder& builder, Node row, std::string_view name, Span span);

}  // namespace pj::expr
