// Checks the types of expr's operators, and emits them. `span` is that of the whole operation.
#pragma once

#include <span>
#include <string_view>

#include "engine/dialects/expr/operand.hpp"

namespace pj::expr {

// Add to Remainder on two numbers, in the wider of their types.
Node calculate(Builder& builder, Op op, Node left, Node right);

Operand signed_number(Builder& builder, Operator sign, const Operand& operand, Span span);

Operand arithmetic(Builder& builder, const Operand& left, Operator op, const Operand& right,
                   Span span);

// Terms joined by their signs, from left to right. It may move from them.
Operand sum(Builder& builder, std::span<Operand> terms, Span span);

Operand comparison(Builder& builder, const Operand& left, std::string_view relation, Span at,
                   const Operand& right, Span span);

Operand choice(Builder& builder, Node condition, Operand yes, Operand no, Span span);

}  // namespace pj::expr
