// The exception that the engine throws inside itself, and the C interface turns into a value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "predjit/predjit.h"
#include "runtime/core/context.h"

namespace pj {

// Bytes [begin, end) of the source.
struct Span {
  size_t begin = 0;
  size_t end = 0;
};

struct Error : std::runtime_error {
  Error(predjit_code code, const std::string& message, pj_cause from = PJ_OTHER_CAUSE);
  explicit Error(const pj_row_error& error);

  predjit_code code;
  predjit_cause cause = PREDJIT_CAUSE_OTHER;
  std::string name;  // of the limit, field or parameter that is the cause
  std::string nearest_name;
  std::string value;  // that is of the wrong type
  std::optional<Span> span;
  std::string hint;  // the likely fix
  int64_t row = -1;
};

[[noreturn]] void refuse(Span span, const std::string& message, std::string hint = {});

[[noreturn]] void refuse_unsupported(Span span, const std::string& what, std::string hint = {});

// `value` is the limit's setting.
[[noreturn]] void refuse_over_limit(std::optional<Span> span, const char* what, pj_cause limit,
                                    size_t value);

// `nearest` is the known name that is most like it, if any is.
[[noreturn]] void refuse_unknown_field(Span span, std::string_view name, std::string hint,
                                       std::string_view nearest = {});

// Text made fit for a message: quoted, shortened, with control characters escaped.
std::string quote(std::string_view text);

// The few candidates that are nearest to `name`, if any is near.
std::vector<std::string_view> nearest_names(std::string_view name,
                                            std::span<const std::string> candidates);

// "did you mean 'a' or 'b'?" for those, or nothing.
std::string suggest(std::string_view name, std::span<const std::string> candidates);

// The likely fix for a name that is no time zone.
std::string suggest_zone(std::string_view name);

predjit_span locate(Span span, std::string_view source);

// The message with its place, an underline and the hint.
std::string report(const Error& error, std::string_view source);

}  // namespace pj
