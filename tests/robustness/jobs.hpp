// Small jobs that between them use each part of the library that holds a lock, a cache or a static.
#pragma once

#include <fmt/core.h>

#include "tests/support/arrow.hpp"

namespace pj::testing {

struct Job {
  const char* dialect;
  const char* source;  // each number put for {0} makes it a new expression
  const char* matching;
  const char* other;
  uint64_t flags = 0;

  [[nodiscard]] std::string numbered(int number) const {
    return fmt::format(fmt::runtime(source), number);
  }

  [[nodiscard]] predjit::Predicate compile(int number, predjit_tier tier) const {
    return predjit::Predicate(numbered(number), options_for(dialect, tier, flags));
  }

  // Every third row matches.
  [[nodiscard]] Array rows(size_t thirds = 1) const {
    Values<std::string> texts;
    while (thirds-- > 0) texts.insert(texts.end(), {matching, other, other});
    return table({{"s", strings(texts)}});
  }

  [[nodiscard]] bool is_right(int number, predjit_tier tier = PREDJIT_TIER_JIT) const {
    const Array input = rows();
    return compile(number, tier).bind(input.schema()).count(input.array()) == 1;
  }
};

constexpr Job jobs[] = {
    {"text", "%z > +08:00 ; ! x{0}", "Asia/Tokyo", "Europe/Paris"},
    {"text", "? ~ one ; ~ two ; ~ three ; ~ four ; ~ five ; ~ six{0}", "a TWO", "seven"},
    {"compare", "$s regex /a[ab]{{20}}c|{0}x/i", "baaaaaaaaaaabbbbbbbbbbc", "abbbbbbbbbc"},
    {"expr", "match::regex('A{0}', string::replace(s, 'x', '[0-9]'))", "(?i)ax+", "^x"},
    {"shape", "{{'k': matchAny: r'a.' | {0}}}", R"({"k": [null, "ab"]})", R"({"k": ["b"]})",
     PREDJIT_JSON_SUBJECT},
    {"capture", "<word: alpha+> ws <n:# digit+> ~x{0}~?", "ab 12", "ab"},
};

}  // namespace pj::testing
