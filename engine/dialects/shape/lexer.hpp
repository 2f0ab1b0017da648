// The tokens of the shape dialect.
#pragma once

#include <string>
#include <string_view>

#include "engine/base/error.hpp"

namespace pj::shape {

enum class Kind : uint8_t { End, Symbol, Word, Integer, Float, String, Regex };

struct Token {
  Kind kind = Kind::End;
  Span span;
  std::string_view written;

  // Whether it is this symbol or word. No other token is written like one.
  [[nodiscard]] bool is(std::string_view symbol) const { return written == symbol; }
  [[nodiscard]] bool is_number() const { return kind == Kind::Integer || kind == Kind::Float; }
};

// The token that starts at `position`, or after white space there. Refuses a malformed one.
Token token_at(std::string_view source, size_t position);

// What a String or Regex token stands for.
std::string unquote(const Token& token);

}  // namespace pj::shape
