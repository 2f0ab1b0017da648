// `x = a or x = b or ...` is a look-up in a set, and so is `x != a and x != b and ...`.
#include <map>
#include <optional>
#include <tuple>

#include "engine/ir/attachments.hpp"
#include "engine/optimizer/rules.hpp"

namespace pj {
namespace {

// Up to these counts, vector code that tries each constant is faster than a look-up.
constexpr size_t most_numbers = 24;
constexpr size_t most_needles(int64_t option) {
  switch (option & PJ_WHOLE) {
    case PJ_ANYWHERE:
      return 4;
    case PJ_WHOLE:
      return 16;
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

std::optional<Key> key_of(const Wrapped& term, Op junction) {
  const Node test = term.test;
  const bool on_number = term.has_constant(Op::Compare) && is_number((*test)[1]->type) &&
                         (test->site.option == PJ_EQUAL || is_unequal(term));
  if (!on_number && !term.has_constant(Op::Match)) return std::nullopt;
  if (on_number && !is_number((*test)[0]->type)) return std::nullopt;
  const bool excludes = (term.negated != term.negated_inside) != is_unequal(term);
  if (excludes != (junction == Op::And)) return std::nullopt;
  return Key{(*test)[0]->id, test->op, test->site.option * 2 + (term.negated ? 1 : 0),
             term.negated_inside, term.null_is_false};
}

Node look_up(Builder& builder, const std::vector<Node>& tests) {
  const Node first = tests[0];
  builder.at(first->span);
  if (first->op == Op::Compare) {
    std::vector<pj_value> numbers;
    numbers.reserve(tests.size());
    for (const Node test : tests) numbers.push_back((*test)[1]->site.constant);
    const Node found =
        builder.call(Op::NumberIn, {(*first)[0]},
                     {.attachment = std::make_shared<NumberSet>(std::move(numbers))});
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

void gather_sets(Builder& builder, Op junction, std::vector<Node>& terms) {
  std::map<Key, std::vector<size_t>> groups;
  for (size_t i = 0; i < terms.size(); i++) {
    if (const auto key = key_of(Wrapped(terms[i]), junction)) groups[*key].push_back(i);
  }
  for (const auto& [key, places] : groups) {
    const Wrapped first(terms[places[0]]);
    const bool on_text = first.test->op == Op::Match;
    if (places.size() <= (on_text ? most_needles(first.test->site.option) : most_numbers)) continue;
    std::vector<Node> tests;
    for (const size_t place : places) {
      tests.push_back(Wrapped(terms[place]).test);
      terms[place] = nullptr;
    }
    terms[places[0]] = first.around(builder, look_up(builder, tests));
  }
  std::erase(terms, nullptr);
}

}  // namespace pj
