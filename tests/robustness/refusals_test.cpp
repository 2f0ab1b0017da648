// Past each limit the refusal names it, in both tiers and within 1 GiB, and raising it helps.
#include <gmock/gmock.h>
#include <sys/resource.h>

#include "tests/support/arrow.hpp"
#include "tests/support/capture.hpp"

namespace pj::testing {
namespace {

using capture_tests::repeated;
using ::testing::HasSubstr;

// The limit that the error names, with its message; or nothing.
std::string refusal(const char* dialect, const std::string& source, const std::string& row,
                    predjit_tier tier) {
#ifndef PREDJIT_SANITIZED  // whose shadow memory does not fit
  constexpr rlimit cap{rlim_t{1} << 30, rlim_t{1} << 30};
  EXPECT_EQ(setrlimit(RLIMIT_DATA, &cap), 0);
#endif
  Array rows = strings({row});
  if (dialect == std::string("shape")) rows = rows.as_json();
  if (dialect == std::string("expr") || dialect == std::string("sql")) rows = table({{"s", rows}});
  try {
    predjit::Predicate(source, options_for(dialect, tier))
        .bind(rows.schema())
        .evaluate(rows.array());
  } catch (const predjit::Error& error) {
    const std::string limit(error.detail(PREDJIT_DETAIL_NAME));
    EXPECT_EQ(error.cause(), PREDJIT_CAUSE_LIMIT) << error.what();
    EXPECT_THAT(error.message(), HasSubstr("the limit " + limit + " is "));
    return limit + ": " + error.message();
  }
  return "";
}

void expect_limit(const char* name, size_t predjit_limits::* member, size_t low,
                  const char* dialect, const std::string& source, const std::string& row = "a") {
  for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
    EXPECT_EQ(refusal(dialect, source, row, tier), "") << name;
    const Limit lowered(member, low);
    EXPECT_THAT(refusal(dialect, source, row, tier), HasSubstr(name));
  }
}

TEST(Limits, EachIsNamedAndAdjustable) {
  using Limits = predjit_limits;
  expect_limit("source_bytes", &Limits::source_bytes, 10, "text", repeated("a", 11));
  expect_limit("nesting", &Limits::nesting, 3, "expr", "((((((s))))))");
  expect_limit("nesting", &Limits::nesting, 3, "sql", "((((((s))))))");
  expect_limit("string_bytes", &Limits::string_bytes, 9, "sql", "s || s || s", "abcdefghijklmnop");
  expect_limit("regex_bytes", &Limits::regex_bytes, 500, "sql", "regexp_like(s, '(a|bc){300}')");
  expect_limit("template_rules", &Limits::template_rules, 2, "capture", "t[X] = X X; t[t['a']]");
  expect_limit("program_bytes", &Limits::program_bytes, 5000, "expr", "s" + repeated(" + s", 999));
  expect_limit("regex_bytes", &Limits::regex_bytes, 500, "shape", "r'(a|bc){300}'", "1");
  expect_limit("grammar_steps", &Limits::grammar_steps, 1, "capture",
               "t = 'a' t 'b' | 'a' t 'c' | 'a'; t", repeated("a", 15));
  expect_limit("string_bytes", &Limits::string_bytes, 99, "expr", "string::pad-left(s, 900, 'x')");
  expect_limit("record_bytes", &Limits::record_bytes, 4, "shape", "none", "[1, 2]");
  expect_limit("json_depth", &Limits::json_depth, 2, "shape", "none", "[[[[1]]]]");
}

TEST(Limits, TheDefaultsRefuseHugeInput) {
  const auto expect = [](const char* name, const char* dialect, const std::string& source) {
    EXPECT_THAT(refusal(dialect, source, "a", PREDJIT_TIER_JIT), HasSubstr(name))
        << source.substr(0, 80);
  };
  for (const char* dialect : {"text", "sql", "compare", "expr", "shape", "capture"}) {
    expect("source_bytes", dialect, std::string(size_t{5} << 20, 'a'));
  }
  for (const char* dialect : {"sql", "expr", "shape", "capture"}) {
    expect("nesting", dialect, repeated("(", 100'000) + "true" + repeated(")", 100'000));
  }
  expect("nesting", "compare", repeated("$AND[", 100'000) + "1 == 1" + repeated("]", 100'000));
  expect("nesting", "sql", repeated("NOT ", 100'000) + "true");
  expect("nesting", "sql", "length(s)" + repeated(" + 1", 100'000));
  expect("nesting", "sql", "s" + repeated("::date::text", 100'000));
  expect("string_bytes", "sql", repeated("replace(", 40) + "s" + repeated(", 'a', 'aaa')", 40));
  expect("string_bytes", "expr", "string::pad-left(s, 2000000000, 'x')");
  expect("string_bytes", "expr",
         repeated("string::to-upper(", 100) + "string::pad-left(s, 60000000, 'x')" +
             repeated(")", 100));
  expect("regex_bytes", "compare", "$s regex /[" + repeated("\\p{L}", 100'000) + "]/i");
  // Each term is within its own limit.
  for (const char* term :
       {"string::pad-left('', 60000000, 'x') == s", "match::regex(s, '(?i)[^\\pL\\PL]')",
        "match::regex(s, 'a[ab]{20}c')", "match::regex(s, '\\pL{200}')",
        "match::capture(s, 't[X] = X X X X X; t[t[t[t[t[t[any]]]]]]')"}) {
    expect("program_bytes", "expr", repeated(term + std::string(" or "), 50'000) + "false");
  }
}

std::string parses(int count) {
  std::string source;
  for (int i = 0; i < count; i++)
    source += "double::parse(s + '" + std::to_string(i) + "') < 0 or ";
  return source + "s == '1'";
}

TEST(Limits, WhatIsTooLargeToCompileRunsOnPrebuiltKernels) {
  const Array rows = table({{"s", strings({"1", "2"})}});
  for (const std::string& source : {parses(500), repeated("s + ", 999) + "s < '2'"}) {
    predjit::Evaluator evaluator =
        predjit::Predicate(source, options_for("expr", PREDJIT_TIER_JIT)).bind(rows.schema());
    EXPECT_EQ(evaluator.count(rows.array()), 1);
    EXPECT_EQ(predjit_compile_seconds(evaluator.get()), 0);
    EXPECT_THAT(evaluator.explain(PREDJIT_LISTING_LLVM), HasSubstr("too large to compile"));
    EXPECT_THAT(evaluator.explain(PREDJIT_LISTING_PLAN), HasSubstr("a prebuilt kernel"));
  }
}

TEST(Limits, SingleRowsAreInterpretedWhereCompilingWouldTakeLong) {
  const predjit_field field{"s", PREDJIT_STRING};
  predjit::Evaluator evaluator =
      predjit::Predicate(parses(200), options_for("expr", PREDJIT_TIER_JIT)).bind_row({&field, 1});
  const predjit_value one{PREDJIT_STRING, {.text = {"1", 1}}};
  EXPECT_TRUE(evaluator.match_row(&one));
  EXPECT_EQ(predjit_compile_seconds(evaluator.get()), 0);
  EXPECT_THAT(evaluator.explain(PREDJIT_LISTING_LLVM), HasSubstr("too large to compile"));
}

}  // namespace
}  // namespace pj::testing
