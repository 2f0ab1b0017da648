// A parsed source, in postfix order, so that lowering needs no recursion however long a chain is.
#pragma once

#include <string>
#include <vector>

#include "engine/base/options.hpp"
#include "engine/dialects/sql/lexer.hpp"
#include "runtime/core/options.h"

namespace pj::sql {

// The types of the dialect. Those from Int to Double are numbers, each wider than the one before.
enum class Kind : uint8_t {
  Null,
  Boolean,
  Int,
  Long,
  Decimal,
  Float,
  Number,  // exact or a double, by row
  Double,
  Text,
  Binary,
  Date,
  Time,
  Timestamp,
  Interval,
  Semver,
  List,
  Record,  // a struct or a map
  Cell,    // text that takes the type which is asked of it
  Any,     // of any kind by row, and a cell where it is text
};

// What CAST can name.
struct CastType {
  Kind kind = Kind::Null;
  pj_exact_type exact{};    // of an Int, Long or Decimal
  bool is_instant = false;  // of a Timestamp
};

struct Postfix {
  enum class Form : uint8_t {
    Literal,    // token: a number, a text, NULL, TRUE or FALSE. option: 1 after a minus sign
    Word,       // token, which stands for its own text
    Parameter,  // token
    Name,       // path
    Member,     // token, of the operand
    Subscript,
    Cast,  // type. option: 1 for TRY_CAST
    Sign,  // token
    Not,
    And,
    Or,
    Arithmetic,  // option: a pj_operator
    Compare,     // option: a pj_relation
    IsDistinct,
    IsNull,
    IsTruth,  // option: 1 for TRUE
    Between,
    In,
    InNumbers,    // path: the numbers, each with any minus sign
    InParameter,  // token
    Case,         // the last operand is the ELSE. option: 1 if the first is what each WHEN equals
    Interval,     // option: the pj_time_unit that the operand counts
    Call,  // function, at token. Some operators are calls of a name that no source can write.
  };

  Form form = Form::Literal;
  Span span;  // with its operands
  size_t operands = 0;
  int option = 0;
  Token token{};
  CastType type{};
  std::vector<Token> path{};
  std::string function{};  // in lower case
};

std::vector<Postfix> parse(std::string_view source, const Options& options);

}  // namespace pj::sql
