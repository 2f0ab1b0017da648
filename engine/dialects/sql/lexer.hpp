// The tokens of the sql dialect.
#pragma once

#include <string>
#include <string_view>

#include "engine/base/error.hpp"

namespace pj::sql {

struct Token {
  enum class Kind : uint8_t { End, Number, String, Word, QuotedName, Parameter, Symbol };

  Kind kind = Kind::End;
  Span span;
  std::string_view text;  // as written, so with any quotes

  // A symbol, or a bare word in any case. `wanted` is in lower case.
  [[nodiscard]] bool is(std::string_view wanted) const;
  // Without its quotes or its colon.
  [[nodiscard]] std::string value() const;
};

// The first token at or after `at`. Refuses what starts none.
Token scan(std::string_view source, size_t at);

std::string lowered(std::string_view word);

}  // namespace pj::sql
