// Splits a comparison into words at unquoted white space. The first word after the first that is a
// comparator, exactly as written, separates the operands.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engine/dialects/compare/comparison.hpp"
#include "engine/matchers/character_set.hpp"
#include "runtime/core/bytes.h"

namespace pj::compare {
namespace {

constexpr auto comparators = std::to_array<Comparator>({
    {"===", Test::Identical},
    {"!==", Test::Identical, true},
    {"==", Test::Equal},
    {"!=", Test::Equal, true},
    {"<=", Test::Order, false, PJ_LESS_EQUAL},
    {">=", Test::Order, false, PJ_GREATER_EQUAL},
    {"<", Test::Order, false, PJ_LESS},
    {">", Test::Order, false, PJ_GREATER},
    {"exists", Test::Exists},
    {"!exists", Test::Exists, true},
    {"isnumber", Test::IsNumber},
    {"!isnumber", Test::IsNumber, true},
    {"isnum", Test::IsNumber},
    {"!isnum", Test::IsNumber, true},
    {"regex", Test::Regex},
    {"!regex", Test::Regex, true},
    {"iswcm", Test::Wildcard, false, PJ_IGNORE_CASE},
    {"!iswcm", Test::Wildcard, true, PJ_IGNORE_CASE},
    {"iswcmcs", Test::Wildcard},
    {"!iswcmcs", Test::Wildcard, true},
});

// What other languages write, and what to write here.
constexpr auto foreign_comparators = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"=", "write == to ignore case and compare numbers by value, or === for identical text"},
    {"<>", "write !="},
    {"=>", "write >="},
    {"=<", "write <="},
    {"=~", "write regex /pattern/"},
    {"~", "write regex /pattern/"},
    {"matches", "write regex /pattern/"},
    {"contains", "write iswcm *text*"},
    {"like", "write iswcm, with * and ? as wildcards"},
    {"in", "write $OR[$field == a, $field == b]"},
});

constexpr std::string_view quoted_escapes = "\"\\nrt";
constexpr std::string_view bare_escapes = "\"\\nrt$[],";

const Comparator* comparator_named(std::string_view name) {
  const auto* found = std::ranges::find(comparators, name, &Comparator::name);
  return found == comparators.end() ? nullptr : found;
}

bool is_symbolic(const Comparator& comparator) { return comparator.test <= Test::Order; }

bool is_one_of(char character, std::string_view set) {
  return set.find(character) != std::string_view::npos;
}

// The size of the character that starts `rest` if it can be part of a field's name, else 0.
size_t name_character_size(std::string_view rest, bool is_first) {
  if (rest.empty()) return 0;
  if (rest[0] == '_' || (!is_first && pj_is_ascii_digit(rest[0]))) return 1;
  if (pj_is_ascii_letter(rest[0])) return 1;
  std::string_view after = rest;
  const char32_t code = take_first(after);
  if (code < first_non_ascii) return 0;
  const auto is = [&](std::string_view category) {
    return CharacterSet::property(category)->contains(code);
  };
  return is("L") || (!is_first && is("M")) ? rest.size() - after.size() : 0;
}

void append_text(Operand& operand, std::string_view text) {
  if (operand.pieces.empty() || operand.pieces.back().is_field) operand.pieces.emplace_back();
  operand.pieces.back().text += text;
}

std::string hint_for_word(std::string_view word) {
  std::string lowered(word);
  std::ranges::transform(word, lowered.begin(), pj_lower_ascii);
  if (comparator_named(lowered) != nullptr)
    return fmt::format("write it in lower case: {}", lowered);
  for (const auto& [foreign, hint] : foreign_comparators) {
    if (lowered == foreign) return std::string(hint);
  }
  std::vector<std::string> names;
  for (const Comparator& comparator : comparators) {
    if (!is_symbolic(comparator)) names.emplace_back(comparator.name);
  }
  return suggest(lowered, names);
}

}  // namespace

bool Scanner::ends_argument(size_t at) const {
  return at == source_.size() || (in_brackets_ && is_one_of(source_[at], ",]"));
}

size_t Scanner::after_space(size_t at) const {
  return std::min(source_.find_first_not_of(white_space, at), source_.size());
}

std::string_view Scanner::written(Span span) const {
  return source_.substr(span.begin, span.end - span.begin);
}

void Scanner::read_character(Operand& word, std::string_view escapable) {
  char character = source_[at_++];
  if (character == '\\' && at_ < source_.size() && is_one_of(source_[at_], escapable)) {
    character = source_[at_++];
    if (character == 'n') character = '\n';
    if (character == 'r') character = '\r';
    if (character == 't') character = '\t';
  }
  append_text(word, {&character, 1});
}

void Scanner::read_quoted(Operand& word) {
  const size_t opening = at_++;
  append_text(word, "");
  while (at_ < source_.size() && source_[at_] != '"') read_character(word, quoted_escapes);
  if (at_ == source_.size()) {
    refuse({opening, at_}, "this quote is never closed", "add \" at its end, or write \\\"");
  }
  at_++;
}

bool Scanner::read_field(Operand& word) {
  const size_t begin = at_;
  if (source_[begin] != '$') return false;
  Span name{begin + 1, begin + 1};
  if (source_.substr(name.begin).starts_with('{')) {
    name = {begin + 2, source_.find('}', begin)};
    if (name.end == std::string_view::npos) {
      refuse({begin, name.begin}, "this ${ is never closed", "add } after the field's name");
    }
    at_ = name.end + 1;
  } else {
    while (const size_t size =
               name_character_size(source_.substr(name.end), name.end == name.begin)) {
      name.end += size;
    }
    if (name.end == name.begin) return false;
    at_ = name.end;
  }
  word.pieces.push_back({std::string(written(name)), true, {begin, at_}});
  return true;
}

Operand Scanner::read_word() {
  Operand word{.span = {at_, at_}};
  while (!ends_argument(at_) && !is_one_of(source_[at_], white_space)) {
    const char next = source_[at_];
    if (next == '[' || next == ']') {
      refuse({at_, at_ + 1}, fmt::format("unexpected {} in an operand", next),
             next == '[' ? "quote it or write \\[; an operator has no space before it, as in $AND["
                         : "quote it or write \\]");
    }
    if (next == '"') {
      read_quoted(word);
    } else if (!read_field(word)) {
      read_character(word, bare_escapes);
    }
  }
  word.span.end = at_;
  at_ = after_space(at_);
  return word;
}

// /pattern/flags, as written. As in JavaScript, a slash in a class needs no escape.
bool Scanner::read_slashed(Operand& pattern) {
  if (!may_close_slash_ || !source_.substr(at_).starts_with('/')) return false;
  bool in_class = false;
  size_t end_in_class = 0;  // serves if the class is never closed, to have that reported
  size_t end = 0;
  for (size_t at = at_ + 1; at < source_.size() && end == 0; at++) {
    const char next = source_[at];
    if (next == '\\') at++;
    if (next == '[' || next == ']') in_class = next == '[';
    if (next != '/') continue;
    size_t after = at + 1;
    while (after < source_.size() && pj_is_ascii_letter(source_[after])) after++;
    if (!ends_argument(after_space(after))) continue;
    if (!in_class) end = after;
    if (end_in_class == 0) end_in_class = after;
  }
  if (end == 0) end = end_in_class;
  may_close_slash_ = end != 0;
  if (end == 0) return false;
  pattern.span = {at_, end};
  append_text(pattern, written(pattern.span));
  at_ = after_space(end);
  return true;
}

void Scanner::join(Operand& operand, Operand word) const {
  if (operand.pieces.empty()) {
    operand = std::move(word);
    return;
  }
  append_text(operand, written({operand.span.end, word.span.begin}));
  for (Piece& piece : word.pieces) {
    if (piece.is_field) {
      operand.pieces.push_back(std::move(piece));
    } else {
      append_text(operand, piece.text);
    }
  }
  operand.span.end = word.span.end;
}

void Scanner::refuse_symbol(Span word) const {
  const std::string_view symbol = written(word);
  if (symbol != "&&" && symbol != "||") return;
  refuse(word, fmt::format("{} does not join conditions here", symbol),
         fmt::format("write ${}[first, second], or quote it if it is text",
                     symbol == "&&" ? "AND" : "OR"));
}

void Scanner::refuse_without_comparator(const std::vector<Span>& words) const {
  if (words.empty()) {
    refuse({at_, std::min(at_ + 1, source_.size())}, "a condition is missing",
           "write one such as $age >= 18");
  }
  for (size_t index = 1; index < words.size(); index++) {
    const std::string_view word = written(words[index]);
    if (std::string hint = hint_for_word(word); !hint.empty()) {
      refuse(words[index], quote(word) + " is not a comparator", std::move(hint));
    }
  }
  const Span whole{words.front().begin, words.back().end};
  for (const Comparator& comparator : comparators) {
    const size_t found = written(whole).find(comparator.name);
    if (!is_symbolic(comparator) || found == std::string_view::npos) continue;
    refuse({whole.begin + found, whole.begin + found + comparator.name.size()},
           "this condition has no comparator",
           fmt::format("put a space on each side of {}", comparator.name));
  }
  refuse(whole, "this condition has no comparator",
         "add one, as in $name exists or $name == value");
}

void Scanner::read_left(Comparison& comparison) {
  std::vector<Span> words;
  while (!ends_argument(at_)) {
    Operand word = read_word();
    const Span span = word.span;
    refuse_symbol(span);
    const Comparator* comparator = comparator_named(written(span));
    if (comparator != nullptr && !words.empty()) {
      comparison.comparator = *comparator;
      read_right(comparison, span);
      return;
    }
    if (comparator != nullptr && is_symbolic(*comparator)) {
      refuse(span, fmt::format("{} has no operand on its left", comparator->name),
             "name a field there, as $name");
    }
    words.push_back(span);
    join(comparison.left, std::move(word));
  }
  refuse_without_comparator(words);
}

void Scanner::read_right(Comparison& comparison, Span comparator) {
  const Test test = comparison.comparator.test;
  Operand& right = comparison.right;
  if (test == Test::Regex && read_slashed(right)) return;
  while (!ends_argument(at_)) {
    Operand word = read_word();
    refuse_symbol(word.span);
    const Comparator* second = comparator_named(written(word.span));
    const bool is_whole_operand = right.pieces.empty() && ends_argument(at_);
    if (second != nullptr && (is_symbolic(*second) || !is_whole_operand)) {
      refuse(word.span, fmt::format("{} is a second comparator in one condition", second->name),
             "join conditions with $AND[first, second], or quote it if it is text");
    }
    join(right, std::move(word));
  }
  const std::string_view name = comparison.comparator.name;
  if (test == Test::Exists && !right.pieces.empty()) {
    refuse(right.span, fmt::format("{} takes no operand on its right", name), "remove it");
  }
  if (test != Test::Exists && test != Test::IsNumber && right.pieces.empty()) {
    refuse(comparator, fmt::format("{} has no operand on its right", name),
           "write \"\" for the empty text");
  }
}

Comparison Scanner::read(size_t& position, bool in_brackets) {
  at_ = after_space(position);
  in_brackets_ = in_brackets;
  Comparison comparison;
  read_left(comparison);
  position = at_;
  return comparison;
}

}  // namespace pj::compare
