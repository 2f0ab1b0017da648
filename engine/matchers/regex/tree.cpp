#include "engine/matchers/regex/tree.hpp"

#include <algorithm>
#include <iterator>

namespace pj::pattern {
namespace {

bool takes_anything(const Term& term) {
  return term.kind == Kind::Repeat && term.least == 0 && term.most == unbounded &&
         term.children[0].set.size() == last_code_point + 1;
}

[[gnu::noinline]] void replace_by_child(Term& term) {
  Term child = std::move(term.children[0]);
  term = std::move(child);
}

void trim_side(Term& term, Kind edge);

void trim_sequence(std::vector<Term>& terms, Kind edge) {
  if (edge == Kind::TextStart) std::ranges::reverse(terms);
  while (!terms.empty()) {
    const bool spans_to_edge =
        terms.size() > 1 && terms.back().kind == edge && takes_anything(terms[terms.size() - 2]);
    trim_side(terms.back(), edge);
    if (!spans_to_edge && !terms.back().is_empty()) break;
    terms.pop_back();
  }
  if (edge == Kind::TextStart) std::ranges::reverse(terms);
}

void trim_side(Term& term, Kind edge) {
  while (term.kind == Kind::Repeat && term.least == 1) replace_by_child(term);
  if (term.kind == Kind::Repeat && term.least == 0) {
    term.kind = Kind::Sequence;
    term.children.clear();
  } else if (term.kind == Kind::Repeat) {
    term.most = term.least;
  } else if (term.kind == Kind::Sequence) {
    trim_sequence(term.children, edge);
  } else {
    for (Term& alternative : term.children) trim_side(alternative, edge);
  }
}

}  // namespace

bool Term::has(Kind wanted) const {
  for (const Term& child : children) {
    if (child.has(wanted)) return true;
  }
  return kind == wanted;
}

bool Term::matches_empty_text() const {
  if (kind == Kind::Character || kind == Kind::WordBoundary) return false;
  if (kind == Kind::Repeat && least == 0) return true;
  const bool decisive = kind == Kind::Choice;
  for (const Term& child : children) {
    if (child.matches_empty_text() == decisive) return decisive;
  }
  return !decisive;
}

void fail_as_too_large() { throw Fault("the pattern is too large", Fault::Limit::Bytes); }

Term sequence(std::vector<Term> terms) {
  if (terms.size() == 1) return std::move(terms[0]);
  Term flat;
  for (Term& term : terms) {
    if (term.kind == Kind::Sequence) {
      std::ranges::move(term.children, std::back_inserter(flat.children));
    } else {
      flat.children.push_back(std::move(term));
    }
  }
  return flat;
}

Term choice(std::vector<Term> terms) {
  if (terms.size() == 1) return std::move(terms[0]);
  return {.kind = Kind::Choice, .children = std::move(terms)};
}

Term repeat(Term term, int least, int most) {
  Term repeated{.kind = Kind::Repeat, .least = least, .most = most};
  repeated.children.push_back(std::move(term));
  return repeated;
}

Term anchored(Term term) {
  std::vector<Term> terms;
  terms.push_back({Kind::TextStart});
  terms.push_back(std::move(term));
  terms.push_back({Kind::TextEnd});
  return sequence(std::move(terms));
}

void trim(Term& term) {
  trim_side(term, Kind::TextStart);
  trim_side(term, Kind::TextEnd);
}

Tree parse_wildcard(std::string_view pattern, bool ignore_case, Bounds bounds) {
  if (pattern.size() > bounds.terms()) fail_as_too_large();
  const Term any{.kind = Kind::Character, .set = CharacterSet::everything()};
  std::vector<Term> terms;
  while (!pattern.empty()) {
    const char32_t code = take_first(pattern);
    if (code == '*') {
      if (!pattern.starts_with('*')) terms.push_back(repeat(any, 0, unbounded));
    } else if (code == '?') {
      terms.push_back(any);
    } else {
      const CharacterSet set = CharacterSet::of(code);
      terms.push_back({.kind = Kind::Character, .set = ignore_case ? set.in_any_case() : set});
    }
  }
  return {anchored(sequence(std::move(terms)))};
}

}  // namespace pj::pattern
