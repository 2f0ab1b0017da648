// Works up the tree. A term that matches few texts is known by the list of them; any other, by the
// texts that its matches start with, end with and contain. Anchors are part of the texts. A list
// that is not precise, or is cut short at a size, only ever allows more than the pattern does.
#include "engine/matchers/regex/required_literals.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace pj {
namespace {

using pattern::Kind;
using pattern::Term;

constexpr size_t most_needles = 16;
constexpr size_t most_class_members = 4;
constexpr size_t most_copies = 8;
constexpr size_t deepest_tree = 24;
// Each literal that has no anchor costs a pass over the column.
constexpr size_t most_floating_needles = 4;
constexpr size_t least_floating_size = 2;
constexpr size_t telling_size = 8;  // longer literals are hardly rarer

const Literals& anything() {
  static const Literals empty_text(1);
  return empty_text;
}

struct Facts {
  bool is_listed = false;  // `first` and `last` are both the list of all matches
  bool is_precise = false;
  Literals first = anything();
  Literals last = anything();
  std::vector<Literals> inside{};
};

Facts listed(const Literals& all, bool is_precise) { return {true, is_precise, all, all}; }

// Returns false if no text can have the two in a row.
bool extend(Literal& left, const Literal& right) {
  if ((left.at_end && !right.text.empty()) || (right.at_start && !left.text.empty())) return false;
  left.text += right.text;
  left.at_start |= right.at_start;
  left.at_end |= right.at_end;
  left.has_folded |= right.has_folded;
  left.has_cased |= right.has_cased;
  return true;
}

// Follows each of `left` by each of `right`, unless that would make too many.
bool extend(Literals& left, const Literals& right) {
  if (left.size() * right.size() > most_needles) return false;
  Literals product;
  for (Literal& head : left) {
    for (const Literal& tail : right) {
      Literal joined = &tail == &right.back() ? std::exchange(head, {}) : head;
      if (extend(joined, tail)) product.push_back(std::move(joined));
    }
  }
  left = std::move(product);
  return true;
}

// Returns false, leaving `all` as anything, if the union is too large.
bool unite(Literals& all, const Literals& more) {
  for (const Literal& literal : more) {
    if (std::ranges::find(all, literal) == all.end()) all.push_back(literal);
  }
  if (all.size() <= most_needles) return true;
  all = anything();
  return false;
}

Facts facts_of_set(const CharacterSet& set) {
  if (set.size() > most_class_members) return {};
  Literals members;
  for (const CharacterRange range : set.ranges()) {
    for (char32_t code = range.first; code <= range.last; code++) {
      // An invalid byte is a character only where it is not part of another.
      if (is_surrogate(code)) return {};
      const CharacterSet cases = CharacterSet::of(code).in_any_case();
      Literal member;
      if (cases.size() > 1 && cases == set) {
        member.has_folded = true;
        append_character(member.text, code);
        return listed({member}, true);
      }
      member.has_cased = cases.size() > 1;
      append_character(member.text, code);
      members.push_back(std::move(member));
    }
  }
  return listed(members, true);
}

// Adds the facts of a term that follows.
void append(Facts& facts, Facts next) {
  const bool fits = extend(facts.last, next.first);
  facts.is_precise &= next.is_precise;
  if (fits && next.is_listed) return;
  if (std::exchange(facts.is_listed, false)) facts.first = facts.last;
  facts.inside.push_back(std::exchange(facts.last, std::move(next.last)));
  if (!fits) facts.inside.push_back(std::move(next.first));
  for (Literals& literals : next.inside) facts.inside.push_back(std::move(literals));
}

Facts finished(Facts facts) {
  if (facts.is_listed) facts.first = facts.last;
  return facts;
}

// How well a condition filters for its cost. 0 if it is not worth testing.
size_t worth(const Literals& literals) {
  size_t shortest = telling_size;
  size_t floating = 0;
  for (const Literal& literal : literals) {
    const bool floats = !literal.at_start && !literal.at_end;
    if (literal.text.size() < (floats ? least_floating_size : 1)) return 0;
    shortest = std::min(shortest, literal.text.size());
    floating += floats ? 1 : 0;
  }
  if (literals.empty() || floating > most_floating_needles) return 0;
  return shortest * shortest * most_needles / literals.size();
}

Literals best_condition(const Facts& facts) {
  const Literals* best = worth(facts.first) >= worth(facts.last) ? &facts.first : &facts.last;
  for (const Literals& literals : facts.inside) {
    if (worth(literals) > worth(*best)) best = &literals;
  }
  return *best;
}

Facts facts_of(const Term& term, size_t depth);

Facts facts_of_choice(const Term& term, size_t depth) {
  Facts facts{true, true, {}, {}, {{}}};
  for (const Term& child : term.children) {
    const Facts alternative = facts_of(child, depth);
    facts.is_listed &= alternative.is_listed;
    facts.is_listed &= unite(facts.first, alternative.first);
    facts.is_listed &= unite(facts.last, alternative.last);
    facts.is_precise &= alternative.is_precise;
    unite(facts.inside[0], best_condition(alternative));
  }
  if (facts.is_listed) facts.inside.clear();
  return facts;
}

Facts facts_of_repeat(const Term& term, size_t depth) {
  Facts body = facts_of(term.children[0], depth);
  if (term.least == 0) {
    const bool is_optional = term.most == 1 && body.is_listed && unite(body.first, anything());
    return is_optional ? listed(body.first, body.is_precise) : Facts{};
  }
  const size_t copies = body.is_listed ? std::min<size_t>(term.least, most_copies) : 1;
  Facts facts = listed(anything(), true);
  for (size_t copy = 0; copy < copies; copy++) append(facts, body);
  facts = finished(std::move(facts));
  if (term.most != static_cast<int>(copies)) facts.is_listed = false;
  return facts;
}

Facts facts_of(const Term& term, size_t depth) {
  if (depth > deepest_tree) return {};
  switch (term.kind) {
    case Kind::Sequence: {
      Facts facts = listed(anything(), true);
      for (const Term& child : term.children) append(facts, facts_of(child, depth + 1));
      return finished(std::move(facts));
    }
    case Kind::Choice:
      return facts_of_choice(term, depth + 1);
    case Kind::Repeat:
      return facts_of_repeat(term, depth + 1);
    case Kind::Character:
      return facts_of_set(term.set);
    case Kind::TextStart:
      return listed({{.at_start = true}}, true);
    case Kind::TextEnd:
      return listed({{.at_end = true}}, true);
    default:
      return listed(anything(), false);
  }
}

// The one literal that all of them start with, or end with.
Literal common_part(const Literals& literals, bool of_start) {
  Literal common = literals[0];
  std::string_view kept = literals[0].text;
  for (const Literal& literal : literals) {
    while (of_start ? !literal.text.starts_with(kept) : !literal.text.ends_with(kept)) {
      of_start ? take_last(kept) : take_first(kept);
    }
    common.at_start &= literal.at_start && of_start;
    common.at_end &= literal.at_end && !of_start;
    common.has_folded |= literal.has_folded;
  }
  common.text = kept;
  return common;
}

// The best at the start, the best at the end, and the best of the rest that tells something new.
std::vector<Literals> choose(std::vector<Literals> candidates) {
  for (size_t index = 0, count = candidates.size(); index < count; index++) {
    if (candidates[index].size() < 2) continue;
    for (const bool of_start : {true, false}) {
      candidates.push_back({common_part(candidates[index], of_start)});
    }
  }
  std::ranges::sort(candidates, [](const Literals& left, const Literals& right) {
    return worth(left) != worth(right) ? worth(left) > worth(right) : left < right;
  });
  std::vector<Literals> chosen;
  const auto choose_best = [&](const auto& qualifies) {
    const auto best = std::ranges::find_if(candidates, qualifies);
    if (best == candidates.end() || worth(*best) == 0) return false;
    if (chosen.empty() || chosen.back() != *best) chosen.push_back(*best);
    return true;
  };
  const auto all_are = [](bool Literal::* anchor) {
    return [=](const Literals& literals) { return std::ranges::all_of(literals, anchor); };
  };
  choose_best(all_are(&Literal::at_start));
  const bool has_ending = choose_best(all_are(&Literal::at_end));
  choose_best([&](const Literals& literals) {
    // The matcher, reading from the end, rejects a text sooner than several searches would.
    if (has_ending && literals.size() > 1) return false;
    if (all_are(&Literal::at_start)(literals) || all_are(&Literal::at_end)(literals)) return false;
    if (!chosen.empty() && literals[0].text.size() <= least_floating_size) return false;
    return std::ranges::none_of(chosen, [&](const Literals& earlier) {
      return earlier[0].text.find(literals[0].text) != std::string::npos;
    });
  });
  return chosen;
}

bool is_just_its_literals(const Facts& facts) {
  const auto is_mixed = [](const Literal& literal) {
    return literal.has_folded && literal.has_cased;
  };
  return facts.is_listed && facts.is_precise && !facts.first.empty() &&
         std::ranges::none_of(facts.first, is_mixed);
}

bool is_gap(const Term& term) {
  return term.kind == Kind::Repeat && term.least == 0 && term.most == pattern::unbounded &&
         term.children[0].kind == Kind::Character &&
         term.children[0].set == CharacterSet::everything();
}

std::vector<Literal> parts_of(const Term& root) {
  constexpr size_t most_parts = 16;
  if (root.kind != Kind::Sequence || std::ranges::none_of(root.children, is_gap)) return {};
  std::vector<Literal> parts;
  const auto end = root.children.end();
  for (auto at = root.children.begin(); at != end; at = std::find_if_not(at, end, is_gap)) {
    const bool is_first = at == root.children.begin();
    Facts facts = listed(anything(), true);
    for (; at != end && !is_gap(*at); ++at) append(facts, facts_of(*at, 1));
    facts = finished(std::move(facts));
    if (!is_just_its_literals(facts) || facts.first.size() > 1 || parts.size() == most_parts)
      return {};
    const Literal& part = parts.emplace_back(std::move(facts.first[0]));
    if (part.text.empty() || (part.at_start && !is_first) || (part.at_end && at != end)) return {};
  }
  return parts;
}

std::string opening_of(const Term& root, const Literals& first) {
  // Anything but a character could look at what comes before.
  if (root.kind != Kind::Sequence || root.children.empty() ||
      root.children[0].kind != Kind::Character || first.empty()) {
    return "";
  }
  const Literal common = common_part(first, true);
  return common.has_folded ? "" : common.text;
}

}  // namespace

RequiredLiterals find_required_literals(const Term& root) {
  Facts facts = facts_of(root, 0);
  if (is_just_its_literals(facts)) return {{std::move(facts.first)}, true};
  std::string opening = opening_of(root, facts.first);
  facts.inside.push_back(std::move(facts.first));
  facts.inside.push_back(std::move(facts.last));
  return {choose(std::move(facts.inside)), false, parts_of(root), std::move(opening)};
}

}  // namespace pj
