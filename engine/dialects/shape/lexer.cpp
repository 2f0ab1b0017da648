#include "engine/dialects/shape/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace pj::shape {
namespace {

constexpr std::string_view digits = "0123456789";
constexpr std::string_view word_characters =
    "0123456789_ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

class Lexer {
 public:
  Lexer(std::string_view source, size_t position) : source_(source), at_(position) {
    skip(" \t\r\n");
    begin_ = at_;
  }

  Token next() {
    const Kind kind = scan();
    return {kind, span(), written()};
  }

 private:
  [[nodiscard]] Span span() const { return {begin_, at_}; }
  [[nodiscard]] std::string_view written() const { return source_.substr(begin_, at_ - begin_); }

  [[nodiscard]] bool sees(std::string_view any_of, size_t ahead = 0) const {
    return at_ + ahead < source_.size() &&
           any_of.find(source_[at_ + ahead]) != std::string_view::npos;
  }

  bool take(std::string_view text) {
    const bool found = source_.substr(at_).starts_with(text);
    if (found) at_ += text.size();
    return found;
  }

  void skip(std::string_view any_of) {
    at_ = std::min(source_.find_first_not_of(any_of, at_), source_.size());
  }

  Kind scan() {
    if (at_ == source_.size()) return Kind::End;
    const size_t sign = sees("-") ? 1 : 0;
    if (sees(digits, sign) || (sees(".", sign) && sees(digits, sign + 1))) return number(sign);
    if (take("'")) return quoted(Kind::String);
    if (take("r'")) return quoted(Kind::Regex);
    if (sees(word_characters)) {
      skip(word_characters);
      return Kind::Word;
    }
    if (take("&&") || take("||")) {
      refuse(span(), fmt::format("{} is not an operator", written()),
             fmt::format("write a single {}", written()[0]));
    }
    if (take("..") || take(">=") || take("<=")) return Kind::Symbol;
    at_++;
    while (at_ < source_.size() && (source_[at_] & 0xC0) == 0x80) at_++;
    return Kind::Symbol;
  }

  Kind number(size_t sign) {
    at_ += sign;
    skip(digits);
    const size_t integer_end = at_;
    if (sees(".") && sees(digits, 1)) {
      at_++;
      skip(digits);
    }
    const size_t exponent_sign = sees("+-", 1) ? 1 : 0;
    if (sees("eE") && sees(digits, 1 + exponent_sign)) {
      at_ += 1 + exponent_sign;
      skip(digits);
    }
    if (take("f") || take("F")) return Kind::Float;
    if (at_ != integer_end) {
      refuse(span(), "a floating-point number needs the suffix f",
             fmt::format("write {}f", written()));
    }
    return Kind::Integer;
  }

  Kind quoted(Kind kind) {
    while (!take("'")) {
      if (at_ == source_.size()) {
        refuse(span(), "this quote is never closed", "add ' at its end, or write \\' for a quote");
      }
      if (!take("\\'") && !take("\\\\")) at_++;
    }
    return kind;
  }

  std::string_view source_;
  size_t at_;
  size_t begin_ = 0;
};

}  // namespace

Token token_at(std::string_view source, size_t position) { return Lexer(source, position).next(); }

std::string unquote(const Token& token) {
  std::string_view rest = token.written.substr(token.written.find('\'') + 1);
  rest.remove_suffix(1);
  std::string text;
  for (; !rest.empty(); rest.remove_prefix(1)) {
    const bool is_backslash = rest.starts_with("\\\\");
    if (is_backslash && token.kind == Kind::Regex) text += '\\';
    if (is_backslash || rest.starts_with("\\'")) rest.remove_prefix(1);
    text += rest.front();
  }
  return text;
}

}  // namespace pj::shape
