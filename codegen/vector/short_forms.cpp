// The ShortForms kernel: a Vector kernel whose one parse is replaced by a far cheaper one, without
// a branch, that knows only the commonest forms. It leaves every other row undecided.
#include <algorithm>
#include <cmath>
#include <utility>

#include "codegen/vector/group.hpp"
#include "codegen/vector/kernels.hpp"

namespace pj {
namespace {

double real_of(Node constant) {
  const pj_value& value = constant->site.constant;
  return value.kind == PJ_DOUBLE ? value.as.real : static_cast<double>(value.as.integer);
}

bool compares_with_constant(Node node, Node number) {
  if (node->op != Op::Compare || (*node)[0] != number || !(*node)[1]->is_constant()) return false;
  const pj_kind kind = (*node)[1]->site.constant.kind;
  return (kind == PJ_INT || kind == PJ_LONG || kind == PJ_DOUBLE) &&
         !std::isnan(real_of((*node)[1]));
}

// A comparison by number where the text is one, else by text. Both are null for null.
bool falls_back_to_text(Node node, Node number) {
  return node->op == Op::If && (*node)[0]->op == Op::IsNull && (*(*node)[0])[0] == number &&
         (*node)[1]->op == Op::CompareFolded && (*(*node)[1])[0] == (*number)[0] &&
         !(*(*node)[1])[1]->can_be_null && compares_with_constant((*node)[2], number);
}

bool can_use(Node user, Node parse) {
  switch (parse->op) {
    case Op::ToNumber:
      return user->op == Op::IsNull || compares_with_constant(user, parse);
    case Op::ToTimestamp:
      return parse->site.option != PJ_FULL_DATE && user->op == Op::DatePart &&
             user->site.option <= PJ_WEEKDAY;
    case Op::ReleaseInText:
      return parse->site.option == PJ_SEMVER_STRICT || parse->site.option == PJ_SEMVER_NPM;
    default:
      return false;
  }
}

// The rows that a short parse leaves undecided are so for the whole test, which spares the logic of
// following them through it.
Val take_undecided(VectorValue& value) {
  return std::exchange(value.undecided, value.undecided.like(int64_t{0}));
}

VectorValue on_short_number(Group& group, Node test, Node parse) {
  VectorValue number =
      parse_short_number(group.argument(parse, 0), group.options.has(PREDJIT_DECIMAL_COMMA));
  const Val undecided = take_undecided(number);
  group.known[parse] = number;
  for (const Node node : reachable({test})) {
    if (compares_with_constant(node, parse)) {
      group.known[node] = compare_short_number(number, node->site.option, real_of((*node)[1]));
    } else if (falls_back_to_text(node, parse)) {
      group.known[node] = group.known.at((*node)[2]);
    }
  }
  VectorValue result = group.value_of(test);
  result.undecided |= undecided;
  return result;
}

// Nearly all of reading a date is checking it. That is needless for a row whose answer is the same
// whether it is the date that it looks like or no date at all.
VectorValue on_unchecked_date(Group& group, Node test, Node parse) {
  VectorValue date = parse_unchecked_date(group.argument(parse, 0));
  const Val undecided = take_undecided(date);
  Group without_date = group;
  group.known[parse] = date;
  date.null = date.null.like(int64_t{-1});
  without_date.known[parse] = date;
  VectorValue result = group.value_of(test);
  const VectorValue other = without_date.value_of(test);
  result.undecided |= undecided | other.undecided | (result.null ^ other.null) |
                      ((result.value ^ other.value) & ~result.null);
  return result;
}

VectorValue on_short_version(Group& group, Node test, Node parse) {
  VectorValue version = parse_short_release(group.argument(parse, 0));
  const Val undecided = take_undecided(version);
  group.known[parse] = version;
  VectorValue result = group.value_of(test);
  result.undecided |= undecided;
  return result;
}

}  // namespace

bool has_short_forms(Node test) {
  const std::vector<Node> nodes = reachable({test});
  if (test->type != Type::Boolean || std::ranges::count_if(nodes, parses_text) != 1) {
    return false;
  }
  const Node parse = *std::ranges::find_if(nodes, parses_text);
  return is_column((*parse)[0]) && std::ranges::all_of(nodes, [&](Node node) {
           return vector_cost(node) >= 0 &&
                  (std::ranges::count(node->arguments, parse) == 0 || can_use(node, parse));
         });
}

Overread emit_short_forms(Emitter& code, const Kernel& kernel, const Options& options) {
  const std::vector<Node> nodes = reachable({kernel.expression});
  const Node parse = *std::ranges::find_if(nodes, parses_text);
  const auto evaluate = parse->op == Op::ToNumber      ? on_short_number
                        : parse->op == Op::ToTimestamp ? on_unchecked_date
                                                       : on_short_version;
  return emit_groups(code, kernel, options,
                     [&](Group& group) { return evaluate(group, kernel.expression, parse); });
}

}  // namespace pj
