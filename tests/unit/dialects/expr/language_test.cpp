// Syntax, types, messages and functions, on constants and JSON rows.
#include <gmock/gmock.h>
#include <pthread.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <random>

#include "tests/unit/dialects/expr/answers.hpp"

namespace pj::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

struct Case {
  const char* source;
  const char* expected;
  const char* row = "{}";
};

void expect_answers(std::initializer_list<Case> cases, uint64_t flags = 0) {
  for (const auto& [source, expected, row] : cases) {
    EXPECT_EQ(answer(source, row, expr_options(flags)), expected) << source << " on " << row;
  }
}

void expect_to_say(std::initializer_list<Case> cases) {
  for (const auto& [source, expected, row] : cases) {
    EXPECT_THAT(answer(source, row), HasSubstr(expected)) << source << " on " << row;
  }
}

std::string repeated(const std::string& text, size_t times) {
  std::string all;
  for (size_t i = 0; i < times; i++) all += text;
  return all;
}

TEST(ExprSyntax, HabitsOfOtherLanguagesGetAHint) {
  expect_to_say({
      {"a <> 1", "[<>] (write != for inequality)"},
      {"a && b", "[&&] (write 'and')"},
      {"a || b", "[||] (write 'or'"},
      {"!a", "[!] (write 'not')"},
      {"a == \"x\"", "(write a string in single quotes"},
      {"a == ‘x’", "(write a string in single quotes"},
      {"a AND b", "[AND] (write 'and', 'or' and 'not' in lower case)"},
      {"NOT (a)", "[NOT] (write 'not' and 'if' in lower case)"},
      {"1 < a < 3", "[<] (comparisons do not chain"},
      {"a > .5", "digits on both sides of its point"},
      {"datetime::now", "a function needs its parentheses"},
      {"string :: trim('a')", "[::] (write a function as prefix::name"},
      {"${a} and ${b}", "--template"},
      {"'a''", "the string has no closing quote"},
      {"", "expected a value but found the end"},
      {"1e999", "the number does not fit a double"},
  });
}

TEST(ExprSyntax, NamesAndLiterals) {
  expect_answers({
      {"größe + 1", "3", R"({"größe":2})"},
      {"a- 1", "1", R"({"a":2})"},
      {"a -1", "1", R"({"a":2})"},
      {"if + 1", "3", R"({"if":2})"},
      {"not-b", "2", R"({"not-b":2})"},
      {"a.b.c", "1", R"({"a":{"b":{"c":1}}})"},
      {"-2147483648 - 1", "refused: -2147483648 - 1 overflows an int [-2147483648 - 1]"},
      {"- 2147483648 - 1", "-2147483649"},
      {" ${ 1E+2 } ", "100"},
  });
}

TEST(ExprTypes, AnErrorNamesBothTypesAndTheConversion) {
  expect_to_say({
      {"'a' + 1", "cannot apply '+' to a string and an int [+] (read the string with long::parse"},
      {"datetime::now() > '2024-01-01'",
       "cannot compare a datetime with a string [>] (read the string with datetime::parse"},
      {"datetime::now() + 1.5", "a datetime and a double [+] (move a datetime with + timespan::"},
      {"a * 2 and b", "'and' takes a boolean, not a number [a * 2] (test the number"},
      {"if(a, 1, 'x')", "'if' cannot choose between an int and a string ['x']"},
      {"version::get-major('1.2')",
       "takes a version, not a string ['1.2'] (read the string with version::parse"},
      {"string::substring('a', 1)",
       "takes 3 arguments, not 2 [string::substring('a', 1)] (write string::substring(string, int, "
       "int))"},
      {"property::exists(a)", "needs a constant string here [a]"},
  });
}

TEST(ExprTypes, AnUnknownFunctionSuggestsAnother) {
  expect_to_say({
      {"string::start-with(a, 'b')", "[string::start-with] (did you mean 'string::starts-with'?)"},
      {"trim(a)", "(did you mean 'string::trim'?)"},
      {"math::logarithm(a)", "(math:: has abs, ceiling, floor, round, div)"},
  });
}

TEST(ExprJson, FieldsAreTypedRowByRow) {
  const Array rows = strings({R"({"a":1,"b":2})", R"({"a":1.5,"b":2})", R"({"a":"x","b":"y"})",
                              R"({"a":"x","b":2})", R"({"b":2})", R"({"a":[],"b":[]})"})
                         .as_json();
  EXPECT_EQ(
      answers("a + b", rows),
      (Answers{"3", "3.5", "\"xy\"", "row error: cannot apply '+' to the string 'x' and the long 2",
               "null", "row error: cannot apply '+' to a list and a list"}));
  EXPECT_EQ(
      answers("a < b", rows),
      (Answers{"true", "true", "true", "row error: cannot compare the string 'x' with the long 2",
               "null", "row error: cannot compare a list with a list"}));
}

TEST(ExprJson, AMismatchCountsOnlyWhereItIsReached) {
  const char* row = R"({"a":"x","n":1,"big":18446744073709551615,"list":[1]})";
  expect_answers({
      {"a > 1", "row error: expected a number in the field 'a' but found the string 'x'", row},
      {"n > 1 and a > 1", "false", row},
      {"if(n == 1, 0, a)", "0", row},
      {"if(n == 1, a, 0)", "row error: expected a number in the field 'a' but found the string 'x'",
       row},
      {"not a", "row error: 'x' is not a boolean, in the field 'a'", row},
      {"n == 0 or 1 / 0 > 1", "row error: 1 / 0 is a division by zero", row},
      {"string::trim(list)", "row error: expected a string in the field 'list' but found a list",
       row},
      {"convert::to-string(list)", "\"[1]\"", row},
      {"big % 10", "5", row},
      {"big > 9223372036854775807", "true", row},
  });
}

TEST(ExprFunctions, Strings) {
  expect_answers({
      {"string::index-of('naïve café', 'é')", "9"},
      {"string::last-index-of('aaaa', 'aa')", "2"},
      {"string::last-index-of('éaéb', 'é')", "2"},
      {"string::substring('naïve', 2, 2)", "\"ïv\""},
      {"string::substring(s, 4, 0)",
       "row error: the substring at 4 of length 0 is outside 'abc', whose length is 3",
       R"({"s":"abc"})"},
      {"string::replace('a.b.', '.', '..')", "\"a..b..\""},
      {"string::pad-left('é', 3, 'ñx')", "\"ññé\""},
      {"string::pad-right('a', 8, 'ñ')", "\"añññññññ\""},
      {"string::pad-right('long', 2, '.')", "\"long\""},
      {"string::to-upper('straße ɐ@[`{')", "\"STRAßE Ɐ@[`{\""},
      {"string::to-lower('ȺȺȺ ΟΔΟΣ')", "\"ⱥⱥⱥ οδοσ\""},
      {"string::trim('\u00a0 a\u2003')", "\"a\""},
      {"string::trim('  ')", "\"\""},
      {"string::get-length(true)", "4"},
  });
  EXPECT_THAT(answer("string::pad-left(s, 2147483647, 'x')", R"({"s":""})"),
              StartsWith("row error: "));
}

TEST(ExprFunctions, SearchesAgreeWithTheStandardLibrary) {
  std::mt19937_64 random(1);
  const auto word = [&](size_t longest) {
    std::string text(random() % (longest + 1), 'a');
    for (char& letter : text) letter = random() % 3 == 0 ? 'b' : 'a';
    return text;
  };
  Values<std::string> texts;
  Values<std::string> needles;
  Answers first;
  Answers last;
  for (int i = 0; i < 300; i++) {
    const std::string text = *texts.emplace_back(word(20));
    const std::string needle = *needles.emplace_back(word(5));
    first.push_back(std::to_string(static_cast<int>(text.find(needle))));
    last.push_back(std::to_string(static_cast<int>(text.rfind(needle))));
  }
  const Array rows = table({{"s", strings(texts)}, {"t", strings(needles)}});
  EXPECT_EQ(answers("string::index-of(s, t)", rows), first);
  EXPECT_EQ(answers("string::last-index-of(s, t)", rows), last);
}

TEST(ExprFunctions, AnInvalidByteMatchesOnlyItself) {
  const Array rows = table({{"s", strings({"é", "\xa9é"})}, {"t", strings({"\xa9", "\xa9"})}});
  EXPECT_EQ(answers("string::last-index-of(s, t)", rows), (Answers{"-1", "0"}));
  EXPECT_EQ(answers("string::replace(s, t, 'x')", rows), (Answers{"\"é\"", "\"xé\""}));
}

TEST(ExprFunctions, Paths) {
  expect_answers({
      {"path::get-directory-name('/')", "\"\""},
      {"path::get-directory-name('/a')", "\"/\""},
      {"path::get-directory-name('a//b')", "\"a\""},
      {"path::get-directory-name('/a/b/')", "\"/a/b\""},
      {"path::get-extension('d/.profile')", "\".profile\""},
      {"path::get-extension('a.')", "\"\""},
      {"path::get-file-name-without-extension('d.x/a')", "\"a\""},
      {"path::change-extension('d.x/a.', 'b')", "\"d.x/a.b\""},
      {"path::combine('a', '')", "\"a\""},
      {"path::get-path-root('/a') + path::get-path-root('a')", "\"/\""},
      {"path::get-path-root(absent)", "null"},
      {"path::is-path-rooted('/')", "true"},
  });
}

TEST(ExprFunctions, TimesAndVersions) {
  expect_answers({
      {"timespan::parse(' -3 ')", "\"-3.00:00:00\""},
      {"timespan::parse('1:02')", "\"01:02:00\""},
      {"timespan::parse('0:0:0.123456789')", "\"00:00:00.1234567\""},
      {"timespan::get-ticks(timespan::parse('-10675199.02:48:05.4775808'))",
       "-9223372036854775808"},
      {"timespan::from-seconds(0.0016)", "\"00:00:00.0020000\""},
      {"timespan::get-milliseconds(timespan::parse('-1.02:03:04.5'))", "-500"},
      {"timespan::get-days(timespan::parse('-1.23:00'))", "-1"},
      {"datetime::get-day-of-week('2024-09-15')", "0"},
      {"datetime::get-ticks('0001-01-02')", "864000000000"},
      {"datetime::to-string('0001-01-01')", "\"01/01/0001 00:00:00\""},
      {"datetime::is-leap-year(2000)", "true"},
      {"version::get-minor(version::parse(' 1.2147483647 '))", "2147483647"},
  });
  expect_to_say({
      {"timespan::parse('10675199.02:48:05.4775808')", "is not a timespan"},
      {"timespan::parse('1.02')", "is not a timespan"},
      {"timespan::parse('99999999999999999999')", "is not a timespan"},
      {"version::parse('1.2147483648')", "is not a version"},
      {"version::parse('1.2.')", "is not a version"},
      {"datetime::parse('0000-12-31')", "outside the years 1 to 9999"},
      {"timespan::from-days(10000000) + timespan::from-days(10000000)", "overflows a timespan"},
  });
}

TEST(ExprFunctions, Conversions) {
  expect_answers({
      {"convert::to-int(-2.5)", "-2"},
      {"convert::to-int(2147483647.4)", "2147483647"},
      {"double::to-string(1e15)", "\"1E+15\""},
      {"double::to-string(123456789012345.0)", "\"123456789012345\""},
      {"double::to-string(-0.0)", "\"0\""},
      {"double::to-string(1e308 * 10)", "\"Infinity\""},
      {"bool::parse(' fAlSe ')", "false"},
      {"int::parse(n)", "row error: '4.5' is not an int, in the field 'n'", R"({"n":4.5})"},
      {"double::parse(n)", "0.30000000000000004", R"({"n":0.30000000000000004})"},
      {"math::div(a, b)", "3", R"({"a":"7","b":2.5})"},
      {"math::div(n, '2')", "-3", R"({"n":-7})"},
  });
  expect_to_say({
      {"convert::to-int(2147483647.5)", "the double 2147483647.5 does not fit an int"},
      {"convert::to-long(9223372036854775807.0)", "does not fit a long"},
      {"math::div(-2147483648, -1)", "overflows an int"},
  });
}

TEST(ExprTemplates, ShowEveryTypeAndPassNullOn) {
  expect_answers({{"${a} ${b} ${c}", "\"True 0.1 [1]\"", R"({"a":true,"b":0.1,"c":[1]})"},
                  {"$$${1}", "\"$$1\""},
                  {"it's ${1}", "\"it's 1\""},
                  {"", "\"\""},
                  {"a${absent}", "null"}},
                 PREDJIT_TEMPLATE);
}

TEST(ExprMatch, RunsOtherDialectsOnAValue) {
  const char* row = R"({"s":"ab12","u":{"tags":["x","y"]},"p":"("})";
  expect_answers({
      {"match::text(s + 'c', '^ ab')", "true", row},
      {"match::shape(u.tags, 'matchAny: ''y''')", "true", row},
      {"match::capture(s, 'alpha+ ' + 'digit+')", "true", row},
      {"match::regex(s, '[0-9]{3}')", "false", row},
      {"match::regex(absent, 'a')", "null", row},
  });
  expect_to_say(
      {{"match::regex(s, p)", "row error: ", row},
       {"match::text(s, string::pad-left('', 5000000, 'a'))", "the expression is too long"},
       {"match::regex(s, '(?=a)')", "[(?=]"},
       {"match::capture(s, '''a'' ''b'' nonesuch')", "[nonesuch]"}});
}

TEST(ExprSystem, IsOptInAndReadAtEachRow) {
  EXPECT_THAT(answer("directory::exists('.')"), HasSubstr("--allow-system"));
  const auto allowed = [](const std::string& source) {
    return answer(source, "{}", expr_options(PREDJIT_ALLOW_SYSTEM));
  };
  std::string folder = ::testing::TempDir() + "predjit-XXXXXX";
  ASSERT_NE(mkdtemp(folder.data()), nullptr);
  const std::string file = "('" + folder + "/a')";
  EXPECT_EQ(allowed("file::exists" + file), "false");
  EXPECT_THAT(allowed("file::get-length" + file), StartsWith("row error: cannot read the file"));
  std::ofstream(folder + "/a") << "abc";
  EXPECT_EQ(allowed("file::exists" + file), "true");
  EXPECT_EQ(allowed("file::get-length" + file), "3");
  EXPECT_EQ(allowed("file::get-last-write-time" + file + " > datetime::parse('2020-01-01')"),
            "true");
  EXPECT_EQ(allowed("directory::exists" + file), "false");
  EXPECT_EQ(allowed("directory::exists('" + folder + "') and not file::exists('" + folder + "')"),
            "true");
  std::filesystem::remove_all(folder);

  const std::string variable = "environment::get-variable('PREDJIT_TEST_VARIABLE')";
  EXPECT_EQ(allowed(variable),
            "row error: the environment variable 'PREDJIT_TEST_VARIABLE' is not set");
  setenv("PREDJIT_TEST_VARIABLE", "set", 1);
  EXPECT_EQ(allowed(variable), "\"set\"");
  EXPECT_EQ(allowed("environment::variable-exists('PREDJIT_TEST_VARIABLE')"), "true");
  unsetenv("PREDJIT_TEST_VARIABLE");
}

void* try_long_and_deep_sources(void*) {
  constexpr size_t long_chain = 20'000;
  constexpr size_t deepest = 200;
  const std::string row = R"({"n":19999,"s":"x","b":true})";
  std::string alternatives = "n == 0";
  for (size_t i = 1; i < long_chain; i++) alternatives += " or n == " + std::to_string(i);
  EXPECT_EQ(answer(alternatives, row), "true");
  EXPECT_EQ(answer("string::get-length(''" + repeated(" + s", long_chain) + ")", row), "20000");
  EXPECT_EQ(answer("0" + repeated(" + 1", long_chain), row), "20000");
  EXPECT_EQ(answer(repeated("if(b, ", deepest) + "n" + repeated(", 0)", deepest), row), "19999");
  EXPECT_EQ(cell_answer(repeated("(a + ", deepest) + "a" + repeated(")", deepest), {"1"}), "201");
  for (const std::string& source :
       {repeated("(", long_chain), repeated("not ", long_chain) + "b",
        repeated("math::abs(", long_chain), "n" + repeated(" * n", long_chain)}) {
    EXPECT_THAT(answer(source, row), StartsWith("refused: the expression is nested too deeply"));
  }
  return nullptr;
}

TEST(ExprLimits, LongAndDeepSourcesFitASmallStack) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, size_t{256} << 10);
  pthread_t thread;
  ASSERT_EQ(pthread_create(&thread, &attributes, try_long_and_deep_sources, nullptr), 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
}

}  // namespace
}  // namespace pj::testing
