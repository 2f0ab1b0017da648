// Runs the passes of analysis.hpp, and lists the result. Grammars that list alike are taken to be
// equal, so the listing leaves nothing out.
#include "engine/ir/grammar.hpp"

#include <fmt/format.h>

#include <array>

#include "engine/matchers/grammar/object.hpp"

namespace pj::grammar {
namespace {

// A longer part is listed apart, under a number.
constexpr size_t max_inline_listing = 80;

void append_escaped(std::string& listing, uint32_t character, std::string_view special) {
  if (character < ' ' || character > '~') {
    listing += fmt::format("\\x{{{:X}}}", character);
    return;
  }
  if (character == '\\' || special.find(static_cast<char>(character)) != std::string_view::npos) {
    listing += '\\';
  }
  listing += static_cast<char>(character);
}

std::string list_text(std::string_view text) {
  std::string listing = "'";
  for (const unsigned char byte : text) append_escaped(listing, byte, "'");
  return listing + "'";
}

std::string list_class(const CharacterClass& characters) {
  const bool negated = characters.beyond_ascii() == Beyond::All;
  const CharacterClass shown = negated ? characters.complement() : characters;
  std::string listing = negated ? "[^" : "[";
  for (const auto [low, high] : shown.members().ranges()) {
    append_escaped(listing, low, "^-]");
    if (high == low) continue;
    listing += '-';
    append_escaped(listing, high, "^-]");
  }
  return listing + "]";
}

std::string list_count(const Part& part) {
  if (part.max != unbounded) return fmt::format("{{{},{}}}", part.min, part.max);
  return part.min == 0 ? "*" : part.min == 1 ? "+" : fmt::format("{{{},}}", part.min);
}

std::string list_property(const Grammar& grammar, const Property& property,
                          const std::string& rule) {
  constexpr std::array<std::string_view, 6> marks{"", "#", "?", "!", "@", ""};
  const bool is_object = property.form == Form::Object;
  return fmt::format("{}{}{}:{} {}{}", is_object ? '{' : '<',
                     list_text(grammar.names[property.name].text), property.appends ? "+" : "",
                     marks[static_cast<size_t>(property.form)], rule, is_object ? '}' : '>');
}

std::string list_part(const Grammar& grammar, const Part& part,
                      const std::vector<std::string>& earlier) {
  std::string children;
  for (const PartId child : part.children) {
    if (!children.empty()) children += part.kind == Kind::Choice ? " | " : " ";
    children += earlier[child];
  }
  switch (part.kind) {
    case Kind::Literal:
      return list_text(grammar.literals[part.index]);
    case Kind::Class:
      return list_class(grammar.classes[part.index]);
    case Kind::Run:
      return list_class(grammar.classes[part.index]) + list_count(part);
    case Kind::Repeat:
      return "(" + children + ")" + list_count(part);
    case Kind::Except:
      return "(! " + children + ")";
    case Kind::Property:
      return list_property(grammar, grammar.properties[part.index], children);
    case Kind::Call:
      return fmt::format("rule{}", part.index);
    default:
      return "(" + children + ")";
  }
}

std::string list(const Grammar& grammar) {
  std::string listing;
  if (grammar.metered) listing += "counts steps; ";
  if (grammar.checked) listing += "checks captures; ";
  if (grammar.strict_arrays) listing += "strict arrays; ";
  std::vector<std::string> parts;
  for (const Part& part : grammar.parts) {
    std::string text = list_part(grammar, part, parts);
    if (text.size() > max_inline_listing) {
      listing += fmt::format("part{} = {}; ", parts.size(), text);
      text = fmt::format("part{}", parts.size());
    }
    parts.push_back(std::move(text));
  }
  for (size_t index = 0; index < grammar.rules.size(); ++index) {
    listing += fmt::format("rule{} = {}; ", index, parts[grammar.rules[index].body]);
  }
  return listing + parts[grammar.start];
}

}  // namespace

Prepared::Prepared(Grammar plain, bool plain_numbers) : grammar_(optimize(std::move(plain))) {
  measure_cost(grammar_);
  prove_captures(grammar_, plain_numbers);
  write_keys(grammar_);
  listing_ = list(grammar_);
}

size_t Prepared::bytes() const {
  // The listing holds each literal, range and child once more.
  return 2 * listing_.size() + grammar_.parts.size() * sizeof(Part) +
         grammar_.classes.size() * sizeof(CharacterClass) + grammar_.names.size() * sizeof(Name);
}

}  // namespace pj::grammar
