#include "engine/dialects/expr/lexer.hpp"

#include <algorithm>
#include <array>

#include "runtime/text/unicode.h"

namespace pj::expr {
namespace {

using Kind = Token::Kind;

constexpr std::array<std::string_view, 16> symbols{"==", "!=", "<=", ">=", "=", "<", ">", "+",
                                                   "-",  "*",  "/",  "%",  "(", ")", ",", "}"};

// What people bring from other languages.
struct Mistake {
  std::string_view text;
  const char* hint;
};
constexpr const char* quotes_hint = "write a string in single quotes, as in 'text'";
constexpr std::array<Mistake, 14> mistakes{{
    {"<>", "write != for inequality"},
    {"&&", "write 'and'"},
    {"&", "write 'and'"},
    {"||", "write 'or', or + to join strings"},
    {"|", "write 'or'"},
    {"!", "write 'not'"},
    {"\"",
     "write a string in single quotes, and a field of any name as property::get-value('a b')"},
    {"\u2018", quotes_hint},
    {"\u201C", quotes_hint},
    {"`", "write a field of any name as property::get-value('a b')"},
    {"::", "write a function as prefix::name(...), with no space around the ::"},
    {".", "a number has digits on both sides of its point, and a name does not end in one"},
    {"${", "${...} may only surround the whole expression, unless the source is a template"},
    {"$", "write a field's name without a $"},
}};

bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }

// Beyond ASCII, all but white space and the blocks of punctuation and symbols.
bool is_letter(uint32_t c) {
  if (c < 0x80) return c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  if (c < 0xC0) return c == U'ª' || c == U'µ' || c == U'º';
  const bool is_symbol = c == U'×' || c == U'÷' || c == U'\uFEFF' || (c >= 0x2000 && c < 0x2C00) ||
                         (c >= 0x3000 && c < 0x3005);
  return !is_symbol && c < PJ_INVALID_BASE && !pj_is_white_space(c);
}

// The end of the character at `at` if it passes the test, else `at`.
size_t step_over(std::string_view source, size_t at, bool (*test)(uint32_t)) {
  if (at >= source.size()) return at;
  const char* next = source.data() + at;
  return test(pj_decode(&next, source.data() + source.size())) ? next - source.data() : at;
}

size_t skip(std::string_view source, size_t at, bool (*test)(uint32_t)) {
  for (size_t next = 0; (next = step_over(source, at, test)) != at;) at = next;
  return at;
}

size_t name_end(std::string_view source, size_t begin) {
  if (step_over(source, begin, is_letter) == begin) return begin;
  size_t end = skip(source, begin, [](uint32_t c) {
    return is_letter(c) || (c >= '0' && c <= '9') || c == '-' || c == '.';
  });
  while (source[end - 1] == '-' || source[end - 1] == '.') end--;
  return end;
}

// The end of the digits at `at`, or `otherwise` if there are none.
size_t digits_end(std::string_view source, size_t at, size_t otherwise) {
  const size_t begin = at;
  while (at < source.size() && is_digit(source[at])) at++;
  return at == begin ? otherwise : at;
}

size_t number_end(std::string_view source, size_t begin) {
  const auto is_at = [&](size_t at, std::string_view bytes) {
    return at < source.size() && bytes.find(source[at]) != std::string_view::npos;
  };
  size_t end = digits_end(source, begin, begin);
  if (is_at(end, ".")) end = digits_end(source, end + 1, end);
  if (is_at(end, "eE")) end = digits_end(source, end + (is_at(end + 1, "+-") ? 2 : 1), end);
  return end;
}

size_t string_end(std::string_view source, size_t begin) {
  size_t end = begin;
  do {
    end = source.find('\'', end + 1);
    if (end == std::string_view::npos) {
      refuse({begin, source.size()}, "the string has no closing quote",
             "write a quote inside a string as two: 'o''clock'");
    }
    end++;
  } while (end < source.size() && source[end] == '\'');
  return end;
}

size_t symbol_end(std::string_view source, size_t begin) {
  const std::string_view rest = source.substr(begin);
  const auto starts = [&](std::string_view text) { return rest.starts_with(text); };
  const auto* symbol = std::ranges::find_if(symbols, starts);
  if (symbol != symbols.end() && !starts("<>")) return begin + symbol->size();
  const auto* mistake = std::ranges::find_if(mistakes, starts, &Mistake::text);
  const bool is_known = mistake != mistakes.end();
  const size_t end = is_known ? begin + mistake->text.size()
                              : step_over(source, begin, [](uint32_t) { return true; });
  refuse({begin, end}, "unexpected " + quote(source.substr(begin, end - begin)),
         is_known ? mistake->hint : "");
}

}  // namespace

Token scan(std::string_view source, size_t at) {
  const size_t begin = skip(source, at, pj_is_white_space);
  const auto token = [&](Kind kind, size_t end) {
    return Token{kind, {begin, end}, source.substr(begin, end - begin)};
  };
  if (begin == source.size()) return token(Kind::End, begin);
  if (is_digit(source[begin])) return token(Kind::Number, number_end(source, begin));
  if (source[begin] == '\'') return token(Kind::String, string_end(source, begin));
  const size_t end = name_end(source, begin);
  if (end == begin) return token(Kind::Symbol, symbol_end(source, begin));
  if (source.substr(end).starts_with("::")) {
    const size_t function_end = name_end(source, end + 2);
    if (function_end != end + 2) return token(Kind::Function, function_end);
  }
  return token(Kind::Name, end);
}

std::string unquote(std::string_view literal) {
  std::string value;
  for (size_t at = 1; at + 1 < literal.size(); at += literal[at] == '\'' ? 2 : 1)
    value += literal[at];
  return value;
}

size_t offset_in_literal(std::string_view literal, size_t offset) {
  size_t at = 1;
  for (; offset > 0 && at + 1 < literal.size(); offset--) at += literal[at] == '\'' ? 2 : 1;
  return at;
}

}  // namespace pj::expr
