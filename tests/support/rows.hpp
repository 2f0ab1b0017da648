// Runs a dialect on single rows.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tests/support/arrow.hpp"

namespace pj::testing {

inline predjit::Predicate compile(const char* dialect, std::string_view source,
                                  predjit_tier tier = PREDJIT_TIER_INTERPRET, uint64_t flags = 0) {
  return predjit::Predicate(source, options_for(dialect, tier, flags));
}

inline predjit_value text_value(std::string_view text, predjit_type type = PREDJIT_STRING) {
  const predjit_text bytes{text.data(), text.size()};
  return {.type = type, .as = {.text = bytes}};
}

// A predicate over the text fields `s` and `t`.
class OnTexts {
 public:
  OnTexts(const char* dialect, std::string_view source, uint64_t flags = 0)
      : evaluator(compile(dialect, source, PREDJIT_TIER_INTERPRET, flags)
                      .bind_row(std::vector<predjit_field>{{"s", PREDJIT_STRING},
                                                           {"t", PREDJIT_STRING}})) {}

  bool operator()(std::string_view s, std::string_view t = "") {
    return evaluator.match_row(std::vector{text_value(s), text_value(t)}.data());
  }

  predjit::Evaluator evaluator;
};

inline bool on_json(const char* dialect, std::string_view source, std::string_view json) {
  const predjit_field subject{nullptr, PREDJIT_JSON};
  const predjit_value value = text_value(json, PREDJIT_JSON);
  return compile(dialect, source).bind_row({&subject, 1}).match_row(&value);
}

// "[the part at fault] the report", or "accepted".
inline std::string refusal(const char* dialect, std::string_view source) {
  try {
    compile(dialect, source);
    return "accepted";
  } catch (const predjit::Error& error) {
    const predjit_span span = error.span();
    return "[" + std::string(source.substr(span.begin, span.end - span.begin)) + "] " +
           error.what();
  }
}

inline std::string repeated(std::string_view text, size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}

}  // namespace pj::testing
