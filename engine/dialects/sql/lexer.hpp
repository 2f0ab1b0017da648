// The tokens of the sql dialect.
#pragma once

#include <string>
#include <string_view>

#include "engine/base/error.hpp"
#include "runtime/core/bytes.h"

namespace pj::sql {

struct Token {
  enum class Kind : uint8_t { End, Number, String, Word, QuotedName, Parameter, Symbol };

  Kind kind = Kind::End;
  Span span;
  std::string_view text;  // as written, so with any quotes

  // A symbol, or a bare word in any case. `wanted` is in lower case.
  [[nodiscard]] bool is(std::string_view wanted) const {
    // Nearly always the size or the first byte tells.
    return text.size() == wanted.size() && ((text[0] ^ wanted[0]) & ~PJ_CASE_BIT) == 0 &&
           is_spelled(wanted);
  }
  [[nodiscard]] bool is_spelled(std::string_view wanted) const;
  // Without its quotes or its colon.
  [[nodiscard]] std::string value() const;
};

// The first token at or after `at`. Refuses what starts none.
Token scan(std::string_view source, size_t at);

std::string lowered(std::string_view word);

}  // namespace pj::sql
