// Gives CSV cells, and the sums and choices made of nothing else, the kind that is asked of them.
#include "engine/dialects/expr/operand.hpp"
#include "engine/dialects/expr/operators.hpp"

namespace pj::expr {
namespace {

using Form = Operand::Form;

Node read_cell(Builder& builder, const Operand& cell, pj_kinds kinds, Node other) {
  const Node text = cell_text(builder.at(cell.span), cell.node);
  if (is_one_family(kinds)) {
    return read_text(builder, text, kinds == PJ_NUMBERS ? Type::Number : type_of(kinds),
                     cell.field);
  }
  std::vector<Node> arguments{text};
  if (kinds != temporal_kinds) arguments.push_back(other);
  return builder.call(Op::Parse, std::move(arguments), {.option = kinds, .text = cell.field});
}

Operand add_cells(Builder& builder, const Operand& open, pj_kinds kinds) {
  std::vector<Operand> terms;
  terms.reserve(open.parts.size());
  for (const Operand& part : open.parts) {
    terms.push_back(resolve_cell(builder, part, kinds));
    terms.back().sign = part.sign;
  }
  return sum(builder, terms, open.span);
}

Operand resolve_sum(Builder& builder, const Operand& open, pj_kinds kinds) {
  if ((kinds & ~temporal_kinds) == 0) {
    return narrow(builder, add_cells(builder, open, temporal_kinds), kinds);
  }
  if ((kinds & PJ_NUMBERS) == 0) return add_cells(builder, open, PJ_TEXTS);
  Operand numbers = add_cells(builder, open, PJ_NUMBERS);
  if ((kinds & PJ_TEXTS) == 0) return numbers;
  const Node text = add_cells(builder, open, PJ_TEXTS).node;
  return {.node = builder.choose(spells_numbers(builder, open), numbers.node, text),
          .kinds = PJ_NUMBERS | PJ_TEXTS,
          .span = open.span};
}

}  // namespace

Node cell_text(Builder& builder, Node cell) {
  return builder.choose(builder.match(cell, PJ_WHOLE, false, builder.text("")), builder.null(),
                        cell);
}

Node spells_numbers(Builder& builder, const Operand& open) {
  if (open.form == Form::Cell) {
    return builder.negate(builder.is_null(builder.call(Op::ToNumber, {open.node})));
  }
  std::vector<Node> tests;
  tests.reserve(open.parts.size());
  for (const Operand& part : open.parts) tests.push_back(spells_numbers(builder, part));
  return open.form == Form::Sum ? builder.all(std::move(tests))
                                : builder.choose(open.node, tests[0], tests[1]);
}

Operand resolve_cell(Builder& builder, const Operand& operand, pj_kinds kinds, Node other) {
  if (!operand.is_open()) return operand;
  kinds &= operand.kinds;
  if (operand.form == Form::Sum) return resolve_sum(builder, operand, kinds);
  if (!is_one_family(kinds) && kinds != temporal_kinds &&
      (other == nullptr || operand.form == Form::Choice)) {
    kinds = (kinds & PJ_TEXTS) != 0 ? PJ_TEXTS : PJ_NUMBERS;
  }
  if (operand.form == Form::Cell) {
    return {
        .node = read_cell(builder, operand, kinds, other), .kinds = kinds, .span = operand.span};
  }
  return choice(builder, operand.node, resolve_cell(builder, operand.parts[0], kinds),
                resolve_cell(builder, operand.parts[1], kinds), operand.span);
}

}  // namespace pj::expr
