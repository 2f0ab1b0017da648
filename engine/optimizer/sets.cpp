// `x = a or x = b or ...` is a look-up in a set, and so is `x != a and x != b and ...`.
#include <cmath>
#include <map>
#include <optional>
#include <tuple>

#include "engine/ir/attachments.hpp"
#include "engine/ir/printer.hpp"
#include "engine/optimizer/rules.hpp"

namespace pj {
namespace {

// Up to these counts, vector code that tries each constant is faster than a look-up.
constexpr size_t most_numbers(Tests tests) { return tests == Tests::Fused ? 12 : 5; }
constexpr size_t most_needles(int64_t option, Tests tests) {
  switch (option & PJ_WHOLE) {
    case PJ_ANYWHERE:
      return 4;
    case PJ_WHOLE:
      return tests == Tests::Fused ? 16 : 4;
    default:
      return 32;
  }
}

// The terms of one set agree on the tested node, the operation, its option and the wrapping.
using Key = std::tuple<uint32_t, Op, int64_t, bool, bool>;

// `x != a` for a number, with the same answer for null as `not x = a`.
bool is_unequal(const Wrapped& term) {
  return term.test->op == Op::Compare && term.test->site.option == PJ_NOT_EQUAL;
}

bool fit_one_set(Node value, Node constant) {
  const Type type = constant->type;
  if (type == Type::Double && std::isnan(constant->site.constant.as.real)) return false;
  if (is_number(type)) return is_number(value->type);
  return type == value->type &&
         (type == Type::Date || type == Type::Timestamp || type == Type::Time);
}

std::optional<Key> key_of(const Wrapped& term, Op junction) {
  const Node test = term.test;
  const bool on_value = term.has_constant(Op::Compare) && fit_one_set((*test)[0], (*test)[1]) &&
                        (test->site.option == PJ_EQUAL || is_unequal(term));
  if (!on_value && !term.has_constant(Op::Match)) return std::nullopt;
  const bool excludes = (term.negated != term.negated_inside) != is_unequal(term);
  if (excludes != (junction == Op::And)) return std::nullopt;
  return Key{(*test)[0]->id, test->op, test->site.option * 2 + (term.negated ? 1 : 0),
             term.negated_inside, term.null_is_false};
}

Node look_up(Builder& builder, const std::vector<Node>& tests) {
  const Node first = tests[0];
  builder.at(first->span);
  if (first->op == Op::Compare) {
    const auto set = std::make_shared<ConstantSet>();
    for (const Node test : tests) {
      set->members.add((*test)[1]->site.constant);
      set->description += (set->description.empty() ? "" : " ") + spell((*test)[1]->site.constant);
    }
    set->members.index();
    const Node found = builder.call(Op::InSet, {(*first)[0]}, {.attachment = set});
    return first->site.option == PJ_EQUAL ? found : builder.negate(found);
  }
  std::vector<std::string> needles;
  needles.reserve(tests.size());
  for (const Node test : tests) needles.emplace_back((*test)[1]->text());
  const int option = static_cast<int>(first->site.option);
  return builder.call(Op::MatchAny, {(*first)[0]},
                      {.option = option,
                       .attachment = std::make_shared<NeedleSet>(std::move(needles), option,
                                                                 builder.options().cpu)});
}

}  // namespace

void gather_sets(Builder& builder, Op junction, std::vector<Node>& terms, Tests tests) {
  std::map<Key, std::vector<size_t>> groups;
  for (size_t i = 0; i < terms.size(); i++) {
    if (const auto key = key_of(Wrapped(terms[i]), junction)) groups[*key].push_back(i);
  }
  for (const auto& [key, places] : groups) {
    const Wrapped first(terms[places[0]]);
    const bool on_text = first.test->op == Op::Match;
    if (places.size() <=
        (on_text ? most_needles(first.test->site.option, tests) : most_numbers(tests)))
      continue;
    std::vector<Node> members;
    for (const size_t place : places) {
      members.push_back(Wrapped(terms[place]).test);
      terms[place] = nullptr;
    }
    terms[places[0]] = first.around(builder, look_up(builder, members));
  }
  std::erase(terms, nullptr);
}

}  // namespace pj
