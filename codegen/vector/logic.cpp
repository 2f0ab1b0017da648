// The vector forms of the operations that are lazy by row. Here both sides of And, Or and If are
// evaluated. That is safe because no lane ever fails: a row that might is undecided, and counts as
// such only where lazy evaluation would have reached the node.
#include "codegen/vector/group.hpp"

namespace pj {
namespace {

// `yes` in the rows of `taken`, and `no` in the others.
VectorValue blend(Node node, Val taken, VectorValue yes, VectorValue no) {
  const auto mix = [&](Val first, Val second) { return (first & taken) | (second & ~taken); };
  VectorValue result;
  if (is_text(node->type)) {
    result.text = yes.text ? yes.text : no.text;
  } else if (node->type == Type::Boolean) {
    result.value = mix(yes.value, no.value);
  } else {
    // An untyped null has the bits of a boolean.
    if (yes.value.type().lanes == 0) yes.value = no.value;
    if (no.value.type().lanes == 0) no.value = yes.value;
    if (yes.value.type().kind != no.value.type().kind) {
      yes = to_real(yes);
      no = to_real(no);
    } else if (yes.value.type() != no.value.type()) {
      yes.value = widened(yes.value);
      no.value = widened(no.value);
    }
    result.value =
        yes.value.type().lanes == 0 ? yes.value : select(taken.conditions(), yes.value, no.value);
  }
  result.null = mix(yes.null, no.null);
  result.undecided = mix(yes.undecided, no.undecided);
  return result;
}

// A test that few groups need, and the others skip.
VectorValue only_for(Group& group, Val rows, Node test) {
  const std::array parts{Variable(group.no_rows), Variable(group.no_rows), Variable(group.no_rows)};
  const auto outside = group.known;
  group.code().rarely(rows != 0, [&] {
    const VectorValue result = group.value_of(test);
    parts[0].set(result.value);
    parts[1].set(result.null);
    parts[2].set(result.undecided);
  });
  group.known = outside;
  return {parts[0].get(), parts[1].get(), parts[2].get()};
}

}  // namespace

VectorValue emit_junction(Group& group, Node node) {
  const bool is_or = node->op == Op::Or;
  Val decided = group.no_rows;
  VectorValue result{{}, group.no_rows, group.no_rows};
  Val unresolved = group.no_rows;  // unless a later term decides the row
  for (const Node term : node->arguments) {
    const VectorValue part = group.value_of(term);
    // Where an earlier term is undecided, nobody knows whether this one is reached.
    if (term->can_fail && !node->is_unordered())
      result.undecided |= (part.undecided | unresolved) & ~decided;
    unresolved |= part.undecided;
    decided |= (is_or ? part.value : ~part.value) & ~(part.null | part.undecided);
    result.null |= part.null;
  }
  return {is_or ? decided : ~decided, result.null & ~decided,
          result.undecided | (unresolved & ~decided)};
}

VectorValue emit_is_true(Group& group, Node node) {
  const VectorValue test = group.argument(node, 0);
  return {test.value & ~test.null, group.no_rows, test.undecided};
}

VectorValue emit_if(Group& group, Node node) {
  const VectorValue condition = group.argument(node, 0);
  const Val taken = condition.value & ~condition.null;
  const bool is_fallback =
      (*node)[0]->op == Op::IsNull && node->type == Type::Boolean && !(*node)[1]->is_constant();
  const VectorValue no = group.argument(node, 2);
  VectorValue result = blend(
      node, taken, is_fallback ? only_for(group, taken, (*node)[1]) : group.argument(node, 1), no);
  result.undecided |= condition.undecided;
  return result;
}

VectorValue emit_coalesce(Group& group, Node node) {
  VectorValue result = group.argument(node, 0);
  for (size_t i = 1; i < node->arguments.size(); i++) {
    const Val undecided = result.undecided | group.argument(node, i).undecided;
    result = blend(node, ~result.null, result, group.argument(node, i));
    result.undecided |= undecided;
  }
  return result;
}

VectorValue emit_require(Group& group, Node node) {
  VectorValue result = group.argument(node, 0);
  result.undecided |=
      group.argument(node, 1).undecided | (result.null & ~group.argument(node, 1).null);
  return result;
}

}  // namespace pj
