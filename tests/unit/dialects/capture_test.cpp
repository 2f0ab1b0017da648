// What the conformance cases leave out.
#include <gmock/gmock.h>

#include "tests/support/capture.hpp"

namespace capture_tests {
namespace {

using testing::HasSubstr;

struct Case {
  std::string source;
  std::string text;
  std::string expected;
  uint64_t flags = 0;
};

void expect_answers(const std::vector<Case>& cases) {
  for (const auto& [source, text, expected, flags] : cases) {
    EXPECT_EQ(answer(source, text, flags), expected) << source << " on " << text;
  }
}

TEST(Language, Syntax) {
  expect_answers({
      {R"('\ud83d\ude00\u0000')", std::string("😀\0", 5), "{}"},
      {"<größe.x$:'a'>\u00a0'b'", "ab", R"({"größe.x$":"a"})"},
      {R"(<`a"\`\n`:'a'> <``:''>)", "a", R"({"a\"`\n":"a","":""})"},
      {"`a b` = 'x'; a = `a b`; `a`", "x", "{}"},
      {"<n: # a comment\n digit>", "1", R"({"n":"1"})"},
      {"<n + :# digit>", "1", R"({"n":[1]})"},
      {"'a'{ 1 , 2 } {1:'b'}", "aab", R"({"1":{}})"},
      {"'a'{1:'b'}", "ab", R"({"1":{}})"},
      {"r = 'a'; t[X] = X;", "a", "{}"},
      {"'a';", "a", "{}"},
  });
}

TEST(Language, Templates) {
  expect_answers({
      {"f[N, R] = <N: R>; f[id, digit+] f['a b', alpha]", "12x", R"({"id":"12","a b":"x"})"},
      {"f[N] = {N+: <N: N>}; f[digit]+", "12", R"({"digit":[{"digit":"1"},{"digit":"2"}]})"},
      {"f[N] = <N:any>; g[M] = f[M]; g[key] g[f]", "ab", R"({"key":"a","f":"b"})"},
      {"X = 'outer'; f[X] = X g; g = X; f['a']", "aouter", "{}"},
      {"f[X] = g['b'] X; g[X] = X; f[f['a']]", "bba", "{}"},
      {"in[X] = '(' X ')'; r = in[r] | 'x'; r", "((x))", "{}"},
      {"from[A] = range[A, 'z']; from['x']+", "xyz", "{}"},
      {"range[X] = X X; range['a']", "aa", "{}"},
      {"oneof[~äk~]+ range[~a~, ~c~]", "ÄäK\u212AB", "{}"},
      {"blanks space", " \t ", "null"},
      {"blanks 'x' space", " \tx ", "{}"},
  });
}

TEST(Language, CharactersAreCodePointsOrStrayBytes) {
  expect_answers({
      {"<a:any> <b:any{2}>", "é\xC3😀", "{\"a\":\"é\",\"b\":\"\uFFFD😀\"}"},
      {"any{3}", "\xE2\x82x", "{}"},
      {"any{3}", "\xED\xA0\x80", "{}"},
      {"'\xC3' any*", "é", "null"},
      {"'\xC3' '\xA9'", "é", "null"},
      {"'a\xC3z'", "a\xC3z", "{}"},
      {"range['\\u0080', '\\uffff']", "\xE9", "null"},
      {"~ΟΔΟΣ~ ~sk~", "οδοςſ\u212A", "{}"},
      {"~ß~", "ss", "null"},
      {"~a \\t b~", "A\nB", "{}", PREDJIT_FLEXIBLE_SPACES},
      {"~a b~", "ab", "null", PREDJIT_FLEXIBLE_SPACES},
      {"<s:any*>", std::string("\"\\\n\x01\0", 5), R"({"s":"\"\\\n\u0001\u0000"})"},
  });
}

TEST(Language, Numbers) {
  expect_answers({
      {"<n:#any*>", "9223372036854775807", R"({"n":9223372036854775807})"},
      {"<n:#any*>", "-9007199254740993", R"({"n":-9007199254740993})"},
      {"<n:#digit+>", "007", R"({"n":7})"},
      {"<n:#digit+>", "0", R"({"n":0})"},
      {"<n:#any*>", ".50", R"({"n":0.5})"},
      {"<n:#any*>", "5.", R"({"n":5})"},
      {"<n:#digit+>", repeated("9", 400), R"({"n":1e999})"},
      {"<n:#any*>", "-1e400", R"({"n":-1e999})"},
      {"<n:#any*>", "1.234,5", R"({"n":1234.5})", PREDJIT_DECIMAL_COMMA | PREDJIT_GROUPED_DIGITS},
  });
  for (const char* text : {"", "1 ", "\u00a01", "1\n", "0x1", "-", ".", "1e", "1,5", "Infinity"}) {
    EXPECT_THAT(answer("<n:#any*>", text), HasSubstr("is not a number")) << text;
  }
  EXPECT_THAT(answer("<n:#digit*>", ""), HasSubstr("is not a number"));
  EXPECT_THAT(answer("<n:#digit '.' digit>", "1.5", PREDJIT_DECIMAL_COMMA),
              HasSubstr("is not a number"));
}

TEST(Language, RowErrorsNameTheProperty) {
  EXPECT_THAT(answer("<id:digit>+", "12"), testing::AllOf(HasSubstr("id"), HasSubstr("+:")));
  EXPECT_THAT(answer("<id:any> <id+:any>", "12", PREDJIT_STRICT_ARRAYS), HasSubstr("no array"));
  EXPECT_THAT(answer("r = <id:digit> r?; r", "12"), HasSubstr("twice"));
  EXPECT_EQ(answer("<k:any> {o:<k:any>} <k+:any>", "abc"), R"({"k":["a","c"],"o":{"k":"b"}})");
}

TEST(Language, APredicateChecksOnlyWhatCanFail) {
  const auto listing = [](const char* source) {
    return Runner(source, 0, PREDJIT_TIER_INTERPRET).evaluator().explain();
  };
  for (const char* source :
       {"<n:# '-'? digit+ ('.' digit+)? (oneof['eE'] digit+)?>",
        "(<a:'a'> | <a:'b'>) {o+:<a:'c'>}*", "'\"' ('\\\\' any | (!'\"'))* '\"'"}) {
    EXPECT_THAT(listing(source), Not(testing::AnyOf(HasSubstr("checks"), HasSubstr("counts"))));
  }
  EXPECT_THAT(listing("<n:# digit*>"), HasSubstr("checks captures"));
  EXPECT_THAT(listing("r = 'a' r?; r"), HasSubstr("counts steps"));
}

TEST(Language, CompileErrorsPointAtTheirCause) {
  struct Refusal {
    std::string source;
    std::string underlined;
    std::string report;
  };
  const std::vector<Refusal> refusals{
      {" # nothing", "", "a rule to run"},
      {"t[X] = X;", "", "a rule to run"},
      {"digit digt", "digt", "digit"},
      {"t[X] = X nope; 'a'", "nope", "not defined"},
      {"t[X] = X; t[nope]", "nope", "not defined"},
      {"t[X] = 'a'; t[nope]", "nope", "not defined"},
      {"t[X] = X; t[t]", "t", "takes 1 argument, not 0"},
      {"t[X] = X['a']; t['b']", "X['a']", "no template"},
      {"t[X, X] = X; 'a'", "t", "declared twice"},
      {"t[N] = <N:'a'>; t['a' 'b']", "'a' 'b'", "a literal or a name"},
      {"s[X] = t[X]; t[X] = s[X]; 'a'", "s[X]", "recursive"},
      {"ok = 'a'; bad = (!bad); ok", "bad", "left-recursive"},
      {"t[X] = ''  X; r = t[r]; r", "r", "left-recursive"},
      {"a = 'x' b = 'y'; a", "=", "';'"},
      {"a = 'x'", "", "';'"},
      {"'a'; b = 'c';", "b", "declarations before"},
      {"range['z', 'a']", "range['z', 'a']", "empty"},
      {"range['ab', 'c']", "'ab'", "one character"},
      {"oneof[digit]", "digit", "a literal"},
      {"'a'*?", "?", "never lazy"},
      {"'a'{2}{3}", "{3}", "one quantifier"},
      {"'a'{,2}", "{,2}", "{0,2}"},
      {"'a'{99999999999999999999}", "{99999999999999999999}", "at most"},
      {"'\\ud83d'", "\\ud83d", "surrogate"},
      {"'a\\d'", "\\d", "escape"},
      {"'abc", "'abc", "not closed"},
      {"'a' /* b", "/*", "not closed"},
      {"[a-z]", "[", "range["},
  };
  for (const auto& [source, underlined, report] : refusals) {
    try {
      compile(source);
      ADD_FAILURE() << source << " compiles";
    } catch (const predjit::Error& error) {
      const predjit_span span = error.span();
      EXPECT_EQ(error.code(), PREDJIT_BAD_EXPRESSION) << source;
      EXPECT_EQ(source.substr(span.begin, span.end - span.begin), underlined) << source;
      EXPECT_THAT(error.what(), HasSubstr(report));
    }
  }
}

}  // namespace
}  // namespace capture_tests
