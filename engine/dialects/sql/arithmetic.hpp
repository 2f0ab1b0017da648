// + - * / // %, on numbers, dates, times and intervals.
#pragma once

#include "engine/dialects/sql/operand.hpp"

namespace pj::sql {

Operand calculate(Builder& builder, Operand left, pj_operator op, Operand right, Span span);
Operand negate(Builder& builder, const Operand& value, Span span);

inline Operand whole_number(Builder& builder, int64_t number, Span span) {
  return operand_of(builder, builder.integer(number), span);
}

}  // namespace pj::sql
