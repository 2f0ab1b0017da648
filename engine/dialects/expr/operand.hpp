// A subexpression with the kinds that it may have, and the ways to make it one of them.
//
// A typed column has one kind. A JSON field may have any, so each use narrows it with a check that
// runs row by row. A CSV cell has none until it meets something that has, and nor has a sum of
// cells or a choice between them: these stay open, as a small tree, until their context resolves
// them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/ir/builder.hpp"
#include "runtime/functions/convert.h"

namespace pj::expr {

constexpr pj_kinds all_kinds = PJ_SCALARS | PJ_CONTAINERS;
constexpr pj_kinds temporal_kinds = PJ_DATETIMES | PJ_TIMESPANS;

struct Operator {
  char symbol = 0;
  Span span;
};

struct Operand {
  enum class Form : uint8_t { Resolved, Cell, Sum, Choice };

  Node node = nullptr;  // the value; the cell; nothing for a sum; a choice's condition
  pj_kinds kinds = 0;   // whole families, such as PJ_NUMBERS
  Span span;
  Form form = Form::Resolved;
  std::vector<Operand> parts;  // a sum's terms, or a choice's branches
  Operator sign;               // before a term of a sum
  std::string_view field;      // its name, if it is one
  Node stored = nullptr;       // a field as the input holds it, before a date becomes a datetime
  Node exact = nullptr;        // a constant as it is written, where `node` has rounded it
  std::string_view literal;    // a string as it is written, if it is one

  [[nodiscard]] bool is_open() const { return form != Form::Resolved; }
};

pj_kinds kinds_of(Type type);

// The one type of the kinds, or Any. Numbers are Any.
Type type_of(pj_kinds kinds);

inline bool is_one_family(pj_kinds kinds) {
  return kinds == PJ_NUMBERS || type_of(kinds) != Type::Any;
}

inline Operand operand_of(Node node, Span span) {
  return {.node = node, .kinds = kinds_of(node->type), .span = span};
}

// For a message, such as "an int".
std::string describe(const Operand& operand);

// The likely fix where values of these kinds met, or where one was needed as the other.
std::string conversion_hint(pj_kinds found, pj_kinds other);

// The operand as one of `kinds`, some of which it must have. A value of another is a row error.
Operand narrow(Builder& builder, const Operand& operand, pj_kinds kinds);

// The operand as a parameter of the type takes it. `taker` names what refuses it otherwise.
Node convert(Builder& builder, const Operand& operand, Type type, std::string_view taker);

// Between the types of numbers.
Node convert_number(Builder& builder, Node number, Type type);

// Text read as a value of the type, which is Number for a number of any kind.
Node read_text(Builder& builder, Node text, Type type, std::string_view field);

// A resolved operand of any type as convert::to-string writes it.
Node display(Builder& builder, Node value);

// ---- Cells ----

// A cell's text, which is null where it is empty.
Node cell_text(Builder& builder, Node cell);

// Whether every cell that an open operand takes from this row spells a number.
Node spells_numbers(Builder& builder, const Operand& open);

// An open operand as one of `kinds`; a resolved one stays as it is. Where `kinds` leave a choice, a
// cell takes the kind that `other` has on the row, or else is text, and a sum is of numbers if all
// its cells spell one.
Operand resolve_cell(Builder& builder, const Operand& operand, pj_kinds kinds = all_kinds,
                     Node other = nullptr);

}  // namespace pj::expr
