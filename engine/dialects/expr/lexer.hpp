// The tokens of the expr dialect.
#pragma once

#include <string>
#include <string_view>

#include "engine/base/error.hpp"

namespace pj::expr {

struct Token {
  enum class Kind : uint8_t { End, Number, String, Name, Function, Symbol };

  Kind kind = Kind::End;
  Span span;
  std::string_view text;  // as written, so a string has its quotes

  [[nodiscard]] bool is(std::string_view word) const { return text == word; }
};

// The first token at or after `at`. Refuses what starts none.
Token scan(std::string_view source, size_t at);

// The value of a string token.
std::string unquote(std::string_view literal);

// The offset in a string token of the byte at `offset` in its value.
size_t offset_in_literal(std::string_view literal, size_t offset);

}  // namespace pj::expr
