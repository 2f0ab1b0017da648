// The exception that the engine throws inside itself, and the C interface turns into a value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "predjit/predjit.h"

namespace pj {

// Bytes [begin, end) of the source.
struct Span {
  size_t begin = 0;
  size_t end = 0;
};

struct Error : std::runtime_error {
  Error(predjit_code code, const std::string& message) : runtime_error(message), code(code) {}

  predjit_code code;
  std::optional<Span> span;
  std::string hint;  // the likely fix
  int64_t row = -1;
};

[[noreturn]] void refuse(Span span, const std::string& message, std::string hint = {});

// `limit` is the name of the member of predjit_limits, and `value` its setting.
[[noreturn]] void refuse_over_limit(Span span, std::string_view what, std::string_view limit,
                                    size_t value);

// Text made fit for a message: quoted, shortened, with control characters escaped.
std::string quote(std::string_view text);

// "did you mean 'a' or 'b'?" for the candidates nearest to `name`, or nothing if none is near.
std::string suggest(std::string_view name, std::span<const std::string> candidates);

predjit_span locate(Span span, std::string_view source);

// The message with its place, an underline and the hint.
std::string report(const Error& error, std::string_view source);

}  // namespace pj
