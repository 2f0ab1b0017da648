// The forms that give one of several values, which therefore need a type in common.
#pragma once

#include "engine/dialects/sql/operand.hpp"

namespace pj::sql {

// The value after the first condition that is true, or else the last. Only what is needed is
// evaluated.
Operand choose(Builder& builder, std::span<const Node> conditions, Operands values, Span span);

Operand coalesce(Builder& builder, Operands values, Span span);

// The greatest or the least of those that are not null.
Operand extreme(Builder& builder, Operands values, pj_relation beats, Span span);

}  // namespace pj::sql
