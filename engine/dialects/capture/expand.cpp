// Makes the parts of the grammar from the top down, off a list of pending terms. A template is a
// macro: each use of a parameter expands its argument anew, in the scope where that was written.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include "engine/dialects/capture/syntax.hpp"
#include "runtime/text/unicode.h"

namespace pj::capture {
namespace {

using grammar::first_character;
using grammar::Kind;
using grammar::Part;
using grammar::PartId;
using grammar::unbounded;

// Text counts towards limits.template_rules as well, since templates can multiply it too.
constexpr size_t characters_per_rule = 32;

const CharacterSet& white_space() {
  static const CharacterSet members = [] {
    constexpr char32_t last_white_space = 0x3000;
    std::vector<CharacterRange> found;
    for (char32_t character = 0; character <= last_white_space; ++character) {
      if (pj_is_white_space(character)) found.push_back({character, character});
    }
    return CharacterSet(std::move(found));
  }();
  return members;
}

// In a range, the invalid bytes come after all code points.
char32_t rank_of(char32_t character) {
  return is_surrogate(character) ? last_code_point + 1 + (character & 0xFF) : character;
}

CharacterSet between(char32_t first, char32_t last) {
  if (is_surrogate(first)) return {{first, last}};
  const bool ends_invalid = is_surrogate(last);
  const CharacterSet valid = CharacterSet{{first, ends_invalid ? last_code_point : last}}.without(
      CharacterSet::invalid_bytes());
  return ends_invalid ? valid.with({{CharacterSet::invalid_bytes().ranges()[0].first, last}})
                      : valid;
}

class Expander {
 public:
  Expander(const Syntax& syntax, const Options& options)
      : syntax_(syntax), options_(options), uses_(syntax.terms.size(), Use::None) {}

  grammar::Grammar run() {
    grammar_.strict_arrays = options_.has(PREDJIT_STRICT_ARRAYS);
    for (const Declaration& declaration : syntax_.declarations) {
      span_ = declaration.span;
      grammar_.rules.push_back({declaration.is_template() ? add({}) : defer({declaration.body})});
      while (!pending_.empty()) {
        const auto [part, place] = pending_.back();
        pending_.pop_back();
        Part expanded = expand(place);
        grammar_.parts[part] = std::move(expanded);
      }
    }
    grammar_.start = add({Kind::Call, syntax_.start});
    for (TermId id = 0; id < uses_.size(); ++id) {
      if (uses_[id] == Use::Passed) check_reference(syntax_, syntax_.terms[id]);
    }
    return std::move(grammar_);
  }

  [[nodiscard]] size_t rule_count() const { return count_; }

 private:
  // A term, and where the arguments for its parameters start in `arguments_`.
  struct Place {
    TermId term = 0;
    size_t scope = 0;
  };
  struct Pending {
    PartId part;
    Place place;
  };
  // Of a term that may be a label.
  enum class Use : uint8_t { None, Passed, Label };

  [[nodiscard]] const Term& term_at(Place place) const { return syntax_.terms[place.term]; }

  void count(size_t rules) {
    count_ += rules;
    if (count_ > options_.limits.template_rules) {
      refuse_over_limit(span_, "the number of rules in the expanded grammar",
                        PJ_OVER_TEMPLATE_RULES, options_.limits.template_rules);
    }
  }

  PartId add(Part part) {
    count(1);
    grammar_.parts.push_back(std::move(part));
    return static_cast<PartId>(grammar_.parts.size() - 1);
  }

  PartId defer(Place place) {
    pending_.push_back({add({}), place});
    return pending_.back().part;
  }

  // What a parameter stands for. That is never a parameter, since arguments are resolved too.
  [[nodiscard]] Place resolved(Place place) const {
    const Term& term = term_at(place);
    const bool is_parameter =
        term.kind == TermKind::Reference && term.binding == Binding::Parameter;
    return is_parameter ? arguments_[place.scope + term.target] : place;
  }

  Place instantiated(Place call) {
    const Term& term = term_at(call);
    count(term.children.size());
    const size_t scope = arguments_.size();
    for (const TermId child : term.children) {
      arguments_.push_back(resolved({child, call.scope}));
      if (syntax_.terms[child].may_be_label) uses_[child] = std::max(uses_[child], Use::Passed);
    }
    return {syntax_.declarations[term.target].body, scope};
  }

  Part expand(Place place) {
    for (;; place = instantiated(place)) {
      place = resolved(place);
      const Term& term = term_at(place);
      count(term.text.size() / characters_per_rule);
      if (term.may_be_label) check_reference(syntax_, term);
      if (term.binding != Binding::Template) break;
    }
    const Term& term = term_at(place);
    switch (term.kind) {
      case TermKind::Literal:
      case TermKind::Flexible:
        return literal(term);
      case TermKind::Sequence:
        return with_children({Kind::Sequence}, place);
      case TermKind::Choice:
        return with_children({Kind::Choice}, place);
      case TermKind::Repeat:
        return with_children({Kind::Repeat, 0, term.min, term.max}, place);
      case TermKind::Except:
        return with_children({Kind::Except}, place);
      case TermKind::Property:
        grammar_.properties.push_back({name_of(place), term.form, term.appends});
        return with_children({Kind::Property, last_index(grammar_.properties)}, place);
      default:
        return term.binding == Binding::Rule ? Part{Kind::Call, term.target} : built_in(place);
    }
  }

  Part with_children(Part part, Place place) {
    for (const TermId child : term_at(place).children) {
      part.children.push_back(defer({child, place.scope}));
    }
    return part;
  }

  static uint32_t last_index(const auto& table) { return static_cast<uint32_t>(table.size() - 1); }

  static bool is_literal(const Term& term) {
    return term.kind == TermKind::Literal || term.kind == TermKind::Flexible;
  }

  uint32_t name_of(Place property) {
    const Term* label = &term_at(property);
    if (label->binding == Binding::Parameter) {
      const Place argument = arguments_[property.scope + label->target];
      if (!is_literal(term_at(argument)) && !term_at(argument).may_be_label) {
        refuse(term_at(argument).span,
               fmt::format("the parameter {} names a property, so it takes a literal or a name",
                           quote(label->text)));
      }
      label = &term_at(argument);
      uses_[argument.term] = Use::Label;
      count(label->text.size() / characters_per_rule);
    }
    const auto [known, is_new] = names_.emplace(label->text, names_.size());
    if (is_new) grammar_.names.push_back({label->text});
    return known->second;
  }

  Part one_of(CharacterSet members) {
    grammar_.classes.emplace_back(std::move(members));
    return {Kind::Class, last_index(grammar_.classes)};
  }

  Part one_or_more(CharacterSet members) {
    return {Kind::Repeat, 0, 1, unbounded, {add(one_of(std::move(members)))}};
  }

  [[nodiscard]] bool ignores_case(const Term& term) const {
    return term.kind == TermKind::Flexible && !options_.has(PREDJIT_FLEXIBLE_CASE_SENSITIVE);
  }

  // An invalid byte becomes a class, since as bytes it could match a part of a valid character.
  Part literal(const Term& term) {
    const bool flexible_spaces =
        term.kind == TermKind::Flexible && options_.has(PREDJIT_FLEXIBLE_SPACES);
    std::vector<Part> items;
    for (std::string_view rest = term.text; !rest.empty();) {
      const auto [character, size] = first_character(rest);
      CharacterSet cases = CharacterSet::of(character);
      if (ignores_case(term)) cases = cases.in_any_case();
      const auto follows = [&](Kind kind) { return !items.empty() && items.back().kind == kind; };
      if (flexible_spaces && pj_is_white_space(character)) {
        if (!follows(Kind::Repeat)) items.push_back(one_or_more(white_space()));
      } else if (cases.size() > 1 || is_surrogate(character)) {
        count(1);
        items.push_back(one_of(std::move(cases)));
      } else {
        if (!follows(Kind::Literal)) {
          grammar_.literals.emplace_back();
          items.push_back({Kind::Literal, last_index(grammar_.literals)});
        }
        grammar_.literals.back() += rest.substr(0, size);
      }
      rest.remove_prefix(size);
    }
    if (items.size() == 1) return items[0];
    Part sequence{Kind::Sequence};
    for (Part& item : items) sequence.children.push_back(add(std::move(item)));
    return sequence;
  }

  const Term& literal_argument(Place call, size_t index) {
    const Term& argument = term_at(resolved({term_at(call).children[index], call.scope}));
    if (!is_literal(argument) || argument.text.empty()) {
      refuse(argument.span, fmt::format("{} takes a literal that is not empty", term_at(call).text),
             "write it as in range['a','z'] or oneof['+-']");
    }
    count(argument.text.size() / characters_per_rule);
    return argument;
  }

  static char32_t only_character(const Term& literal) {
    const auto [character, size] = first_character(literal.text);
    if (size != literal.text.size()) refuse(literal.span, "an end of a range is one character");
    return character;
  }

  Part range(Place call) {
    const Term& first = literal_argument(call, 0);
    const Term& last = literal_argument(call, 1);
    const char32_t low = only_character(first);
    const char32_t high = only_character(last);
    if (rank_of(low) > rank_of(high))
      refuse(term_at(call).span, "this range is empty", "put its lower end first");
    if (!ignores_case(first) && !ignores_case(last)) return one_of(between(low, high));
    count((rank_of(high) - rank_of(low)) / characters_per_rule);
    return one_of(between(low, high).in_any_case());
  }

  [[nodiscard]] CharacterSet listed(const Term& literal) const {
    std::vector<CharacterRange> ranges;
    for (std::string_view rest = literal.text; !rest.empty();) {
      const char32_t character = take_first(rest);
      ranges.push_back({character, character});
    }
    const CharacterSet members(std::move(ranges));
    return ignores_case(literal) ? members.in_any_case() : members;
  }

  Part built_in(Place place) {
    switch (static_cast<BuiltIn>(term_at(place).target)) {
      case BuiltIn::Any:
        return one_of(CharacterSet::everything());
      case BuiltIn::Whitespace:
        return one_of(white_space());
      case BuiltIn::Space:
        return one_of(CharacterSet::of(' '));
      case BuiltIn::Blanks:
        return one_or_more({{' ', ' '}, {'\t', '\t'}});
      case BuiltIn::Digit:
        return one_of({{'0', '9'}});
      case BuiltIn::Alpha:
        return one_of({{'A', 'Z'}, {'a', 'z'}});
      case BuiltIn::Alphanum:
        return one_of({{'0', '9'}, {'A', 'Z'}, {'a', 'z'}});
      case BuiltIn::Range:
        return range(place);
      default:
        return one_of(listed(literal_argument(place, 0)));
    }
  }

  const Syntax& syntax_;
  const Options& options_;
  grammar::Grammar grammar_;
  std::vector<Pending> pending_;
  std::vector<Place> arguments_;
  std::vector<Use> uses_;
  std::unordered_map<std::string_view, uint32_t> names_;
  size_t count_ = 0;
  Span span_;  // of the declaration being expanded
};

}  // namespace

grammar::Grammar expand(const Syntax& syntax, Builder& builder) {
  constexpr size_t bytes_per_rule = 256;
  Expander expander(syntax, builder.options());
  grammar::Grammar grammar = expander.run();
  builder.spend(expander.rule_count() * bytes_per_rule);
  return grammar;
}

}  // namespace pj::capture
