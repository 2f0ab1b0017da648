// Columns, and the parts of nested values.
#pragma once

#include "engine/dialects/sql/operand.hpp"

namespace pj::sql {

// a, or a.b.c
Operand read_name(Builder& builder, Node row, std::span<const Token> path, Span span);

Operand read_member(Builder& builder, const Operand& whole, const Token& name, Span span);
Operand read_subscript(Builder& builder, const Operand& whole, const Operand& key, Span span);

}  // namespace pj::sql
