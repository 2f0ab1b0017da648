// x IN (...), and x IN :name.
#pragma once

#include "engine/dialects/sql/operand.hpp"

namespace pj::sql {

Node is_in(Builder& builder, const Operand& value, Operands items);
Node is_in(Builder& builder, const Operand& value, std::span<const Token> numbers);
Node is_in(Builder& builder, const Operand& value, const Parameter& list, Span span);

// One of a parameter's values, as a literal.
Operand literal_of(Builder& builder, const Field& field, const pj_value& value, Span span);

}  // namespace pj::sql
