// Parses the expr dialect into postfix steps, so that lowering is a loop over a stack of operands
// and a chain of any length needs no recursion.
#pragma once

#include <string_view>
#include <vector>

#include "engine/base/error.hpp"

namespace pj::expr {

struct Postfix {
  enum class Kind : uint8_t {
    Number,
    String,
    Boolean,
    Field,
    Verbatim,  // a template's own text
    Unary,
    Product,
    Sign,  // the + or - that joins the operand just made to its Sum
    Sum,
    Comparison,
    And,
    Or,
    If,
    Call,
    Template,
  };

  Kind kind;
  size_t operands;  // that it takes from the stack
  Span word;        // the literal, name or operator
  Span span;        // with the operands
};

std::vector<Postfix> parse_expression(std::string_view source, size_t nesting_limit);
std::vector<Postfix> parse_template(std::string_view source, size_t nesting_limit);

}  // namespace pj::expr
