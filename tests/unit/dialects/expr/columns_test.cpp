// Typed columns, CSV cells, single rows and the embedder's functions.
#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/generators/expr.hpp"
#include "tests/unit/dialects/expr/answers.hpp"

namespace pj::testing {
namespace {

using std::nullopt;
using ::testing::HasSubstr;
using ::testing::StartsWith;

// A column of each type that the generator names.
Array typed_rows() {
  return table({
      {"i", numbers<int32_t>("i", {7, INT32_MAX, nullopt})},
      {"j", numbers<int32_t>("i", {2, 0, 0})},
      {"l", numbers<int64_t>("l", {9007199254740993, INT64_MIN, nullopt})},
      {"m", numbers<int64_t>("l", {3, -1, 5})},
      {"u", numbers<uint64_t>("L", {12, UINT64_MAX, nullopt})},
      {"x", numbers<double>("g", {9007199254740992.0, NAN, nullopt})},
      {"y", numbers<double>("g", {2.5, -1, 0})},
      {"f", numbers<float>("f", {0.5, 1, nullopt})},
      {"b", booleans({true, false, nullopt})},
      {"c", booleans({false, true, true})},
      {"s", strings({"12", "word", nullopt})},
      {"t", strings({"a/b.c", "", "é"})},
      {"d", numbers<int32_t>("tdD", {19782, INT32_MAX, nullopt})},
      {"ts", numbers<int64_t>("tsu:", {1709208000'250000, -1, nullopt})},
      {"dur", numbers<int64_t>("tDs", {90, -86400, nullopt})},
      {"dec", numbers<__int128>("d:10,2", {1250, -5, nullopt})},
  });
}

Answers typed(const std::string& source) { return answers(source, typed_rows()); }

TEST(ExprColumns, ArithmeticKeepsTheWiderType) {
  EXPECT_EQ(typed("i + 1"), (Answers{"8", "row error: 2147483647 + 1 overflows an int", "null"}));
  EXPECT_EQ(typed("i + m * -1"), (Answers{"4", "2147483648", "null"}));
  EXPECT_EQ(typed("i / j"),
            (Answers{"3.5", "row error: 2147483647 / 0 is a division by zero", "null"}));
  EXPECT_EQ(typed("l % m"), (Answers{"0", "0", "null"}));
  EXPECT_EQ(typed("dec * 2 + f"), (Answers{"25.5", "0.9", "null"}));
  EXPECT_EQ(typed("u % 10"), (Answers{"2", "5", "null"}));
  EXPECT_EQ(typed("-u"),
            (Answers{"-12", "row error: 0 - 18446744073709551615 overflows a long", "null"}));
}

TEST(ExprColumns, ComparisonsAreExact) {
  EXPECT_EQ(typed("l > x"), (Answers{"true", "false", "null"}));
  EXPECT_EQ(typed("x != x"), (Answers{"false", "true", "null"}));
  EXPECT_EQ(typed("u > 9223372036854775807"), (Answers{"false", "true", "null"}));
}

TEST(ExprColumns, AMomentOutsideTheYearsOfADatetimeStillHasItsParts) {
  const std::string parts = "datetime::get-year(d) * 100 + datetime::get-month(d)";
  const int32_t year_10000 = 2'932'897;
  const int32_t year_1 = -719'162;
  const Answers expected{"1000001", "12"};
  const Array days = table({{"d", numbers<int32_t>("tdD", {year_10000, year_1 - 1})}});
  EXPECT_EQ(answers(parts, days), expected);
  EXPECT_THAT(answers("datetime::get-ticks(d)", days),
              ::testing::Each(HasSubstr("outside the years 1 to 9999")));
  for (const auto& [format, day] :
       {std::pair{"tdm", int64_t{86'400'000}}, {"tss:", 86'400}, {"tsu:", 86'400'000'000}}) {
    const Array moments = numbers<int64_t>(format, {year_10000 * day, year_1 * day - 1});
    EXPECT_EQ(answers(parts, table({{"d", moments}})), expected) << format;
  }
  const Array last = table({{"d", numbers<int64_t>("tss:", {INT64_MAX})}});
  EXPECT_EQ(answers("datetime::get-month(d)", last), Answers{"12"});
  EXPECT_THAT(answers("datetime::get-year(d)", last)[0],
              HasSubstr("292277026596 does not fit an int"));
}

TEST(ExprColumns, AGuardedDivisionNeverFails) {
  const Array rows = table({{"d", numbers<int32_t>("i", {0, 5, nullopt, 20, 0})}});
  EXPECT_EQ(answers("d != 0 and 10 / d > 1", rows),
            (Answers{"false", "true", "null", "false", "false"}));
  for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
    const predjit::Predicate guarded("d != 0 and 10 / d > 1", options_for("expr", tier));
    EXPECT_EQ(guarded.bind(rows.schema()).count(rows.array()), 1);
  }
}

TEST(ExprColumns, DatesAndTimestampsAreDatetimes) {
  EXPECT_EQ(typed("ts + dur"),
            (Answers{"\"2024-02-29T12:01:30.25Z\"", "\"1969-12-30T23:59:59.999999Z\"", "null"}));
  EXPECT_EQ(typed("datetime::get-millisecond(ts)"), (Answers{"250", "999", "null"}));
  const Answers gaps = typed("ts - d");
  EXPECT_EQ(gaps[0], "\"12:00:00.2500000\"");
  EXPECT_THAT(gaps[1], HasSubstr("is outside the years 1 to 9999"));
  EXPECT_EQ(typed("match::text(ts, '%w 4')"), (Answers{"true", "false", "false"}));
}

TEST(ExprColumns, ResultsHaveAStaticType) {
  const std::pair<const char*, predjit_type> cases[] = {{"i % 2", PREDJIT_INT},
                                                        {"i + m", PREDJIT_LONG},
                                                        {"u", PREDJIT_LONG},
                                                        {"i / j", PREDJIT_DOUBLE},
                                                        {"if(b, i, y)", PREDJIT_DOUBLE},
                                                        {"s + t", PREDJIT_STRING},
                                                        {"d", PREDJIT_DATETIME},
                                                        {"ts - d", PREDJIT_TIMESPAN},
                                                        {"version::parse(s)", PREDJIT_VERSION},
                                                        {"math::div(i, j)", PREDJIT_INT},
                                                        {"not s", PREDJIT_BOOLEAN}};
  const Array rows = typed_rows();
  for (const auto& [source, type] : cases) {
    EXPECT_EQ(
        predjit_result_type(predjit::Predicate(source, expr_options()).bind(rows.schema()).get()),
        type)
        << source;
  }
}

TEST(ExprColumns, TheSchemaFindsMistakes) {
  EXPECT_THAT(typed("s > 1")[0], StartsWith("refused: cannot compare a string with an int"));
  EXPECT_THAT(typed("i-j-1")[0], HasSubstr("to subtract, write i - j - 1"));
  EXPECT_THAT(typed("durr > 1")[0], HasSubstr("did you mean 'dur'?"));
  EXPECT_THAT(typed("s == null")[0], HasSubstr("property::exists"));
  EXPECT_EQ(typed("property::exists('s') and not property::exists('absent')"),
            (Answers{"true", "true", "false"}));
}

TEST(ExprColumns, NestedAndNullColumns) {
  const Array tags = lists({2, 0}, strings({"x", "y"}));
  const Array rows = table(
      {{"user", table({{"age", numbers<int32_t>("i", {30, 40})}, {"tags", tags}}, {true, false})},
       {"none", Array("n", 2)}});
  EXPECT_EQ(answers("user.age + 1", rows), (Answers{"31", "null"}));
  EXPECT_EQ(answers("user.tags", rows), (Answers{R"(["x","y"])", "null"}));
  EXPECT_EQ(answers("match::shape(user.tags, 'matchAny: ''y''')", rows),
            (Answers{"true", "false"}));
  EXPECT_THAT(answers("user.tags == 'x'", rows)[0],
              HasSubstr("cannot compare a list with a string"));
  EXPECT_EQ(answers("none + 1 > 0 or string::trim(none) == 'a' or not none", rows),
            (Answers{"null", "null"}));
}

TEST(ExprColumns, GeneratedSourcesRunOnColumnsAndCellsOrAreRefused) {
  constexpr int sources = 3000;
  std::mt19937_64 random(1);
  const Array rows = typed_rows();
  std::vector<std::pair<std::string, Array>> fields;
  for (const char* name :
       {"i", "j", "l", "m", "u", "x", "y", "f", "b", "c", "s", "t", "d", "ts", "dur", "dec"}) {
    fields.emplace_back(name, strings({"1", "", "true", "2024-01-01", "1.2"}));
  }
  const Array cells = table(fields);
  int accepted = 0;
  for (int i = 0; i < sources; i++) {
    const std::string source = random_expr(random, i % 2 == 0);
    try {
      const predjit::Predicate predicate(source, expr_options(PREDJIT_SKIP_ROW_ERRORS));
      predicate.bind(rows.schema()).evaluate(rows.array());
      accepted++;
      predjit::Predicate(source, expr_options(PREDJIT_SKIP_ROW_ERRORS | PREDJIT_UNTYPED_CELLS))
          .bind(cells.schema())
          .evaluate(cells.array());
    } catch (const predjit::Error& error) {
      EXPECT_EQ(error.code(), PREDJIT_BAD_EXPRESSION) << source << ": " << error.what();
    }
  }
  EXPECT_GT(accepted, sources * 8 / 10);
}

TEST(ExprCells, TakeTheKindThatTheyMeet) {
  EXPECT_EQ(cell_answer("a > 10", {"10.5"}), "true");
  EXPECT_EQ(cell_answer("a > '9'", {"10.5"}), "false");
  EXPECT_EQ(cell_answer("a == 9007199254740993", {"9007199254740992"}), "false");
  EXPECT_EQ(cell_answer("a * b", {"2147483647", "2.5"}), "5368709117.5");
  EXPECT_EQ(cell_answer("a and not b", {"TRUE", "false"}), "true");
  EXPECT_EQ(cell_answer("a > version::parse('1.9')", {"1.10"}), "true");
  EXPECT_EQ(cell_answer("a < datetime::parse('2024-01-02')", {"Jan 1 2024"}), "true");
  EXPECT_EQ(cell_answer("timespan::get-hours(a)", {"1.02:00"}), "2");
  EXPECT_EQ(cell_answer("string::substring(a, b, 1)", {"007", "2"}), "\"7\"");
  EXPECT_EQ(cell_answer("if(a, b, c) > 9", {"true", "10", "x"}), "true");
  EXPECT_EQ(cell_answer("a", {"007"}), "\"007\"");
  EXPECT_EQ(cell_answer("a > 1", {"NA"}), "row error: 'NA' is not a number, in the field 'a'");
}

TEST(ExprCells, AnEmptyOneIsNull) {
  for (const char* source : {"a", "a > 1", "a == ''", "a + 'x'", "a + b", "a < b", "not a",
                             "string::get-length(a)", "datetime::get-year(a)"}) {
    EXPECT_EQ(cell_answer(source, {"", "1"}), "null") << source;
  }
  EXPECT_EQ(cell_answer("property::exists('a')", {""}), "false");
  EXPECT_EQ(cell_answer("match::text(a, '!::')", {""}), "true");
}

TEST(ExprCells, TwoCompareAsNumbersIfBothAre) {
  EXPECT_EQ(cell_answer("a < b", {"9", "10"}), "true");
  EXPECT_EQ(cell_answer("a < b", {"9", "10x"}), "false");
  EXPECT_EQ(cell_answer("a + b == c", {"1", "2", "3.0"}), "true");
  EXPECT_EQ(cell_answer("a + b == c", {"1", "x", "1x"}), "true");
  EXPECT_EQ(cell_answer("a - b < c", {"3", "1", "10"}), "true");
}

TEST(ExprCells, ASumTakesTheKindOfItsContext) {
  EXPECT_EQ(cell_answer("a + b == 3", {"1", "2"}), "true");
  EXPECT_EQ(cell_answer("a + b == '12'", {"1", "2"}), "true");
  EXPECT_EQ(cell_answer("a + b + '!'", {"1", "2"}), "\"12!\"");
  EXPECT_EQ(cell_answer("string::get-length(a + b)", {"1", "2"}), "2");
  EXPECT_EQ(cell_answer("a + b", {"1", "2"}), "3");
  EXPECT_EQ(cell_answer("a + b", {"1", "x"}), "\"1x\"");
  EXPECT_EQ(cell_answer("a - b > timespan::from-hours(1)", {"2024-01-02", "2024-01-01"}), "true");
  EXPECT_EQ(cell_answer("a + timespan::from-days(1) == b", {"2024-01-01", "2024-01-02"}), "true");
  EXPECT_EQ(cell_answer("a + timespan::from-days(1)", {"02:00"}), "\"1.02:00:00\"");
  EXPECT_EQ(cell_answer("datetime::get-day(a + b)", {"2024-01-01", "2.00:00"}), "3");
}

TEST(ExprCells, DeclaredTypesAndLocales) {
  const predjit_field types[] = {{"a", PREDJIT_LONG}, {"b", PREDJIT_STRING}};
  predjit::Options options = expr_options();
  options.cell_types = types;
  options.cell_type_count = std::size(types);
  EXPECT_EQ(cell_answer("a + 1", {"9007199254740992", "1"}, options), "9007199254740993");
  EXPECT_EQ(cell_answer("a", {"1.5", "1"}, options),
            "row error: '1.5' is not a long, in the field 'a'");
  EXPECT_THAT(cell_answer("b > 1", {"1", "1"}, options), StartsWith("refused: cannot compare"));
  EXPECT_EQ(
      cell_answer("a + double::parse('0.5')", {"1.234,5"}, expr_options(PREDJIT_DECIMAL_COMMA)),
      "1235");
  EXPECT_EQ(cell_answer("datetime::get-month(a)", {"03/04/2021"}, expr_options(PREDJIT_DAY_FIRST)),
            "4");
}

TEST(ExprRows, AValueOfAnyTypeMayBeADate) {
  const predjit_field fields[] = {{"a", PREDJIT_ANY}, {"b", PREDJIT_ANY}};
  const predjit_value row[] = {{PREDJIT_DATE, {.integer = 2}},
                               {PREDJIT_DATETIME, {.integer = PREDJIT_TICKS_AT_UNIX_EPOCH}}};
  for (const char* source :
       {"a > b", "a - b == timespan::from-days(2)", "datetime::get-day(a) == 3",
        "convert::to-string(a) == '01/03/1970 00:00:00'"}) {
    EXPECT_TRUE(predjit::Predicate(source, expr_options()).bind_row(fields).match_row(row))
        << source;
  }
}

const char* repeat(void* buffer, const predjit_value* arguments, predjit_value* result) {
  if (arguments[1].as.integer < 0) return "the count is negative";
  std::string& text = *static_cast<std::string*>(buffer);
  text.clear();
  for (int64_t i = 0; i < arguments[1].as.integer; i++)
    text.append(arguments[0].as.text.data, arguments[0].as.text.size);
  *result = {PREDJIT_STRING, {.text = {text.data(), text.size()}}};
  return nullptr;
}

// Gives a value of the type whose number it is given.
const char* of_type(void*, const predjit_value* arguments, predjit_value* result) {
  *result = {static_cast<predjit_type>(arguments[0].as.integer), {.integer = 7}};
  return nullptr;
}

TEST(ExprEmbedder, FunctionsAreCheckedLikeBuiltInOnes) {
  static std::string buffer;
  const predjit_type text_and_count[] = {PREDJIT_STRING, PREDJIT_INT};
  constexpr size_t size = sizeof(predjit_function);
  const predjit_function functions[] = {
      {size, "my::repeat", PREDJIT_STRING, text_and_count, 2, true, repeat, &buffer},
      {size, "my::of-type", PREDJIT_BOOLEAN, text_and_count + 1, 1, true, of_type, nullptr}};
  predjit::Options options = expr_options();
  options.functions = functions;
  options.function_count = std::size(functions);
  const Array rows = table({{"n", numbers<int64_t>("l", {1, -1, nullopt, 0})}});
  EXPECT_EQ(answers("my::repeat('a', n) + my::repeat(5, n + 1)", rows, options),
            (Answers{"\"a55\"", "row error: my::repeat: the count is negative", "null", "\"5\""}));
  EXPECT_EQ(answers("my::of-type(n * n) == true", rows, options),
            (Answers{"true", "true", "null", "null"}));
  EXPECT_EQ(answers("my::of-type(n + 4)", rows, options)[0],
            "row error: my::of-type returned a value that is not a boolean");
  EXPECT_THAT(answers("my::repeet('a', 1)", rows, options)[0],
              HasSubstr("did you mean 'my::repeat'?"));
  EXPECT_THAT(answers("my::repeat('a', true)", rows, options)[0],
              HasSubstr("my::repeat takes an int, not a boolean"));
}

}  // namespace
}  // namespace pj::testing
