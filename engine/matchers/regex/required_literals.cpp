// Works up the tree. A term that matches few texts is known by the list of them; any other, by the
// texts that its matches start with, end with and contain. Anchors are part of the texts. A list
// that is not precise, or is cut short at a size, only ever allows more than the pattern does.
#include "engine/matchers/regex/required_literals.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace pj {
namespace {

using pattern::CharacterSet;
using pattern::Kind;
using pattern::Term;

constexpr size_t most_needles = 16;
constexpr size_t most_class_members = 4;
constexpr size_t most_copies = 8;
constexpr size_t deepest_tree = 24;
// Each needle that has no anchor costs a pass over the column.
constexpr size_t most_floating_needles = 4;
constexpr size_t least_floating_size = 2;
constexpr size_t telling_size = 8;  // longer needles are hardly rarer

const Needles& anything() {
  static const Needles empty_text(1);
  return empty_text;
}

struct Facts {
  bool is_listed = false;  // `first` and `last` are both the list of all matches
  bool is_precise = false;
  Needles first = anything();
  Needles last = anything();
  std::vector<Needles> inside{};
};

Facts listed(const Needles& all, bool is_precise) { return {true, is_precise, all, all}; }

// Returns false if no text can have the two in a row.
bool extend(Needle& left, const Needle& right) {
  if ((left.at_end && !right.text.empty()) || (right.at_start && !left.text.empty())) return false;
  left.text += right.text;
  left.at_start |= right.at_start;
  left.at_end |= right.at_end;
  left.has_folded |= right.has_folded;
  left.has_cased |= right.has_cased;
  return true;
}

// Follows each of `left` by each of `right`, unless that would make too many.
bool extend(Needles& left, const Needles& right) {
  if (left.size() * right.size() > most_needles) return false;
  Needles product;
  for (Needle& head : left) {
    for (const Needle& tail : right) {
      Needle joined = &tail == &right.back() ? std::exchange(head, {}) : head;
      if (extend(joined, tail)) product.push_back(std::move(joined));
    }
  }
  left = std::move(product);
  return true;
}

// Returns false, leaving `all` as anything, if the union is too large.
bool unite(Needles& all, const Needles& more) {
  for (const Needle& needle : more) {
    if (std::ranges::find(all, needle) == all.end()) all.push_back(needle);
  }
  if (all.size() <= most_needles) return true;
  all = anything();
  return false;
}

Facts facts_of_set(const CharacterSet& set) {
  if (set.size() > most_class_members) return {};
  Needles members;
  for (const pattern::Range range : set.ranges()) {
    for (char32_t code = range.first; code <= range.last; code++) {
      // An invalid byte is a character only where it is not part of another.
      if (pattern::is_surrogate(code)) return {};
      const CharacterSet cases = CharacterSet::of(code).in_any_case();
      Needle member;
      if (cases.size() > 1 && cases == set) {
        member.has_folded = true;
        pattern::append_character(member.text, code);
        return listed({member}, true);
      }
      member.has_cased = cases.size() > 1;
      pattern::append_character(member.text, code);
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
  for (Needles& needles : next.inside) facts.inside.push_back(std::move(needles));
}

Facts finished(Facts facts) {
  if (facts.is_listed) facts.first = facts.last;
  return facts;
}

// How well a condition filters for its cost. 0 if it is not worth testing.
size_t worth(const Needles& needles) {
  size_t shortest = telling_size;
  size_t floating = 0;
  for (const Needle& needle : needles) {
    const bool floats = !needle.at_start && !needle.at_end;
    if (needle.text.size() < (floats ? least_floating_size : 1)) return 0;
    shortest = std::min(shortest, needle.text.size());
    floating += floats ? 1 : 0;
  }
  if (needles.empty() || floating > most_floating_needles) return 0;
  return shortest * shortest * most_needles / needles.size();
}

Needles best_condition(const Facts& facts) {
  const Needles* best = worth(facts.first) >= worth(facts.last) ? &facts.first : &facts.last;
  for (const Needles& needles : facts.inside) {
    if (worth(needles) > worth(*best)) best = &needles;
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

// The one needle that all of them start with, or end with.
Needle common_part(const Needles& needles, bool of_start) {
  Needle common = needles[0];
  std::string_view kept = needles[0].text;
  for (const Needle& needle : needles) {
    while (of_start ? !needle.text.starts_with(kept) : !needle.text.ends_with(kept)) {
      of_start ? pattern::take_last(kept) : pattern::take_first(kept);
    }
    common.at_start &= needle.at_start && of_start;
    common.at_end &= needle.at_end && !of_start;
    common.has_folded |= needle.has_folded;
  }
  common.text = kept;
  return common;
}

// The best at the start, the best at the end, and the best of the rest that tells something new.
std::vector<Needles> choose(std::vector<Needles> candidates) {
  for (size_t index = 0, count = candidates.size(); index < count; index++) {
    if (candidates[index].size() < 2) continue;
    for (const bool of_start : {true, false}) {
      candidates.push_back({common_part(candidates[index], of_start)});
    }
  }
  std::ranges::sort(candidates, [](const Needles& left, const Needles& right) {
    return worth(left) != worth(right) ? worth(left) > worth(right) : left < right;
  });
  std::vector<Needles> chosen;
  const auto choose_best = [&](const auto& qualifies) {
    const auto best = std::ranges::find_if(candidates, qualifies);
    if (best == candidates.end() || worth(*best) == 0) return false;
    if (chosen.empty() || chosen.back() != *best) chosen.push_back(*best);
    return true;
  };
  const auto all_are = [](bool Needle::* anchor) {
    return [=](const Needles& needles) { return std::ranges::all_of(needles, anchor); };
  };
  choose_best(all_are(&Needle::at_start));
  const bool has_ending = choose_best(all_are(&Needle::at_end));
  choose_best([&](const Needles& needles) {
    // The matcher, reading from the end, rejects a text sooner than several searches would.
    if (has_ending && needles.size() > 1) return false;
    if (all_are(&Needle::at_start)(needles) || all_are(&Needle::at_end)(needles)) return false;
    if (!chosen.empty() && needles[0].text.size() <= least_floating_size) return false;
    return std::ranges::none_of(chosen, [&](const Needles& earlier) {
      return earlier[0].text.find(needles[0].text) != std::string::npos;
    });
  });
  return chosen;
}

}  // namespace

PatternNeedles find_needles(const Term& root) {
  Facts facts = facts_of(root, 0);
  const auto is_mixed = [](const Needle& needle) { return needle.has_folded && needle.has_cased; };
  if (facts.is_listed && facts.is_precise && !facts.first.empty() &&
      std::ranges::none_of(facts.first, is_mixed)) {
    return {{std::move(facts.first)}, true};
  }
  facts.inside.push_back(std::move(facts.first));
  facts.inside.push_back(std::move(facts.last));
  return {choose(std::move(facts.inside)), false};
}

}  // namespace pj
