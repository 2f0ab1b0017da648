// What the conformance cases leave out of compare, shape and the reading of JSON.
#include <gmock/gmock.h>
#include <pthread.h>

#include <cmath>
#include <functional>

#include "tests/support/rows.hpp"

namespace pj::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

void on_small_stack(std::function<void()> work) {
  constexpr size_t stack_bytes = size_t{256} << 10;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  ASSERT_EQ(pthread_attr_setstacksize(&attributes, stack_bytes), 0);
  const auto run = [](void* function) -> void* {
    (*static_cast<std::function<void()>*>(function))();
    return nullptr;
  };
  pthread_t thread;
  ASSERT_EQ(pthread_create(&thread, &attributes, run, &work), 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
}

std::string row_error(std::string_view json) {
  try {
    on_json("shape", "{'a': 1}", json);
    return "no error";
  } catch (const predjit::Error& error) {
    return error.code() == PREDJIT_ROW_ERROR ? error.message() : "another kind of error";
  }
}

// Whether the JSON value has that text form.
bool reads_as(const std::string& json, std::string_view text) {
  std::string literal;
  for (const char byte : text) {
    if (byte == '"' || byte == '\\') literal += '\\';
    literal += byte;
  }
  return on_json("compare", "$v === \"" + literal + "\"", "{\"v\": " + json + "}");
}

struct Refused {
  const char* source;
  const char* place;
  const char* advice;
};

void expect_refusals(const char* dialect, std::initializer_list<Refused> cases) {
  for (const auto& [source, place, advice] : cases) {
    EXPECT_THAT(refusal(dialect, source),
                AllOf(StartsWith("[" + std::string(place) + "] "), HasSubstr(advice)));
  }
}

TEST(Json, IntegersAreExactUpTo38Digits) {
  EXPECT_TRUE(reads_as("100000000000000000000000000000000000001", "1e+38"));
  EXPECT_TRUE(reads_as("[1, 123456789012345678901234567890, \"9e999\", -9223372036854775809, 2.50]",
                       "[1,123456789012345678901234567890,\"9e999\",-9223372036854775809,2.5]"));
  EXPECT_TRUE(reads_as("18446744073709551615", "18446744073709551615"));
  EXPECT_TRUE(reads_as("-1e999", "-Infinity"));
  EXPECT_TRUE(reads_as("[1e999, 1e-999]", "[null,0]"));
  EXPECT_TRUE(on_json("shape", "1e20f", "100000000000000000000"));
  EXPECT_TRUE(on_json("shape", ">9223372036854775807", "9223372036854775808"));
}

TEST(Json, TextFormsAreCompactAndEscaped) {
  EXPECT_TRUE(reads_as(R"({"a\"": [true, null, {}], "b": "tab\there\u0001é\\ and more"})",
                       R"({"a\"":[true,null,{}],"b":"tab\there\u0001é\\ and more"})"));
  EXPECT_TRUE(reads_as(R"("\ud800 \ud83d\ude00 \\ud800 \udc00")", "\uFFFD 😀 \\ud800 \uFFFD"));
  EXPECT_TRUE(reads_as("100000.0", "100000"));
}

TEST(Json, TheLastDuplicateKeyCounts) {
  EXPECT_TRUE(on_json("shape", "{'a': 2}", R"({"a": 1, "b": {"a": 3}, "a": 2})"));
}

TEST(Json, MalformedTextIsARowError) {
  for (const char* json :
       {"", "{", "{\"a\": 1} x", "[1,]", "01", "1.", "[1e999, 1e]", "tru", "nan", "-NaN", "Infinit",
        "\"\\x\"", "\"\xFF\"", "\"a", "'a'", "[1e999 2]", "\"\\ud800\\"}) {
    EXPECT_THAT(row_error(json), HasSubstr("is not valid JSON")) << json;
  }
}

TEST(Json, DepthIsLimitedAndCostsNoStack) {
  on_small_stack([] {
    const auto nested = [](size_t depth) {
      return repeated("[", depth) + "1" + repeated("]", depth);
    };
    EXPECT_THAT(row_error(nested(100'000)), HasSubstr("json_depth"));
    EXPECT_THAT(row_error(repeated("{\"a\":", 100'000) + "1" + repeated("}", 100'000)),
                HasSubstr("json_depth"));
    EXPECT_THAT(row_error(nested(1025)), HasSubstr("json_depth"));
    EXPECT_THAT(row_error(repeated("[", 1025) + repeated("]", 1025)), HasSubstr("json_depth"));
    EXPECT_TRUE(reads_as(nested(1023), nested(1023)));
  });
}

TEST(Json, SeveralDocumentsLiveInOneRow) {
  const std::vector<predjit_field> fields{{"a", PREDJIT_JSON}, {"b", PREDJIT_JSON}};
  predjit::Evaluator evaluator =
      compile("compare", "$AND[${a.x} === one, ${b.x} === two, ${a.y} === 1]").bind_row(fields);
  for (const size_t padding : {0, 10'000, 0}) {
    const std::string second = R"({"x": "two", "y": 2})" + repeated(" ", padding);
    const std::vector row{text_value(R"({"x": "one", "y": 1})", PREDJIT_JSON),
                          text_value(second, PREDJIT_JSON)};
    EXPECT_TRUE(evaluator.match_row(row.data()));
  }
}

// A typed field takes shortcuts past its text form, which must change no answer.
TEST(Compare, TypedFieldsAnswerAsTheirTextDoes) {
  const auto integer = [](predjit_type type, int64_t value) {
    return predjit_value{.type = type, .as = {.integer = value}};
  };
  const auto real = [](double value) {
    return predjit_value{.type = PREDJIT_DOUBLE, .as = {.real = value}};
  };
  const std::vector<std::pair<predjit_value, std::string>> values{
      {{}, ""},
      {integer(PREDJIT_BOOLEAN, 1), "true"},
      {integer(PREDJIT_BOOLEAN, 0), "false"},
      {integer(PREDJIT_INT, 2), "2"},
      {integer(PREDJIT_LONG, 0), "0"},
      {integer(PREDJIT_LONG, 9007199254740993), "9007199254740993"},
      {real(2), "2"},
      {real(1.5), "1.5"},
      {real(-0.0), "-0"},
      {real(1e16), "1e+16"},
      {real(NAN), "NaN"},
      {integer(PREDJIT_DATE, -1), "1969-12-31"},
      {integer(PREDJIT_DATETIME, PREDJIT_TICKS_AT_UNIX_EPOCH - 5'000'000),
       "1969-12-31T23:59:59.5Z"},
      {integer(PREDJIT_TIMESPAN, -900'610'000'001), "-1.01:01:01.0000001"},
      {{.type = PREDJIT_VERSION, .as = {.version = {1, 2, 3, -1}}}, "1.2.3"},
  };
  std::vector<std::string> sources{"$s exists",       "$s isnumber", "$s isnumber 0-2",
                                   "$s regex /^$|e/", "$s iswcm ?",  "$s == $t",
                                   "$s === $t",       "$s <= $t",    "$s$t === 22"};
  for (const std::string comparator : {"==", "===", ">="}) {
    for (const std::string literal : {"2.0", "02", "1E+16", "TRUE", "nan", "9007199254740992"}) {
      sources.push_back("$s " + comparator + " " + literal);
    }
    for (const auto& value : values)
      sources.push_back("\"" + value.second + "\" " + comparator + " $s");
  }
  for (const std::string& source : sources) {
    OnTexts as_text("compare", source);
    const predjit::Predicate predicate = compile("compare", source);
    for (const auto& [s, s_text] : values) {
      for (const auto& [t, t_text] : values) {
        const auto declared = [](predjit_type type) {
          return type == PREDJIT_NULL ? PREDJIT_LONG : type;
        };
        for (const bool is_typed : {true, false}) {
          const std::vector<predjit_field> fields{{"s", is_typed ? declared(s.type) : PREDJIT_ANY},
                                                  {"t", is_typed ? declared(t.type) : PREDJIT_ANY}};
          ASSERT_EQ(predicate.bind_row(fields).match_row(std::vector{s, t}.data()),
                    as_text(s_text, t_text))
              << source << " on " << s_text << " and " << t_text;
        }
      }
    }
  }
}

TEST(Compare, OperandsAndPaths) {
  EXPECT_TRUE(on_json("compare", "$größe€ === 5€", R"({"größe": 5})"));
  EXPECT_TRUE(on_json("compare", "$a === Doe, Jo", R"({"a": "Doe, Jo"})"));
  EXPECT_TRUE(on_json("compare", "$a === x\"  \"y $", R"({"a": "x  y $"})"));
  EXPECT_TRUE(on_json("compare", "exists === $a", R"({"a": "exists"})"));
  EXPECT_TRUE(on_json("compare", "${a.b} === 1", R"({"a": {"b": 2}, "a.b": 1})"));
  EXPECT_TRUE(on_json("compare", "${a.b.c} === 1", R"({"a": 5, "a.b": {"c": 1}})"));
  EXPECT_TRUE(
      on_json("compare", "$AND[$a regex /^[^/],[/]$/i , $a regex /x]?/]", R"({"a": "x,/"})"));
  EXPECT_TRUE(on_json("compare", "$a regex /usr", R"({"a": "/usr"})"));
  EXPECT_TRUE(on_json("compare", "$a isnumber $r", R"({"a": 0.01, "r": "1e-1-1e-3"})"));
  EXPECT_TRUE(on_json("compare", "$a !isnumber $r", R"({"a": 2, "r": "1 - 3"})"));
}

TEST(Compare, ErrorsPointAtTheFaultAndAdvise) {
  expect_refusals("compare", {{"$age = 18", "=", "write =="},
                              {"$age >=18", ">=", "a space on each side"},
                              {"$name EXISTS", "EXISTS", "lower case"},
                              {"$name exist", "exist", "'exists'"},
                              {"$a > 1 && $b < 5", "&&", "$AND["},
                              {"1 < $a < 5", "<", "second comparator"},
                              {"$and[1 == 1]", "$and", "capitals: $AND"},
                              {"$OR[1 == 1, $AND[1 == 2]", "$OR[", "add ]"},
                              {"$NOT[1 == 2, 1 == 1]", ",", "$NOR"},
                              {"$a isnumber 1..3", "1..3", "1-10"},
                              {"$a regex /a/x", "x", "i, m and s"},
                              {"${a == 1", "${", "add }"}});
}

TEST(Shape, ErrorsPointAtTheFaultAndAdvise) {
  expect_refusals("shape", {{"{'a': 1.5}", "1.5", "write 1.5f"},
                            {"[3-1]", "3-1", "write 1..3"},
                            {"{'a': 1, 'a': 2}", "'a'", "repeated"},
                            {"[1, ]", ",", "remove it"},
                            {"MATCHANY: 1", "MATCHANY", "write matchAny"},
                            {"matchAll: 1 | empty", "empty", "parentheses"},
                            {"1 && 2", "&&", "a single &"},
                            {"null", "null", "write empty"},
                            {"{'a': [1}", "}", "a comma or ]"},
                            {"{'a': 1", "{", "add }"}});
}

TEST(Shape, AQuantifierStopsBeforeAnother) {
  EXPECT_TRUE(on_json("shape", "matchAny: 1 & !matchAny: 2", "[1, 3]"));
  EXPECT_FALSE(on_json("shape", "matchAny: 1 & !matchAny: 2", "[1, 2]"));
  EXPECT_TRUE(on_json("shape", "matchAny: 1 | 2 & matchAll: <3", "[2, 0]"));
  EXPECT_TRUE(on_json("shape", "matchAny: (1 | empty)", "[null]"));
}

TEST(Shape, AMapMatcherIsFalseOfAllThatIsNoMap) {
  for (const char* matcher :
       {"1", "!1", "false", "empty", "*", "r'.*'", "1 | empty", "matchAny: *", "!matchAny: *",
        "matchAll: 1", "none", "[empty]", "{}", "!{'b': 1}"}) {
    for (const char* json : {"null", "1", "\"a\"", "[]", "[{\"a\": 1}]"}) {
      EXPECT_FALSE(on_json("shape", "{'a': " + std::string(matcher) + "}", json))
          << matcher << " on " << json;
    }
  }
}

TEST(Shape, ACellTakesTheTypeAskedOfIt) {
  const auto on_cell = [](const std::string& matcher, std::string_view cell) {
    return OnTexts("shape", "{'s': " + matcher + "}", PREDJIT_UNTYPED_CELLS)(cell);
  };
  EXPECT_TRUE(on_cell("7 & '007' & 6.5f..7", "007"));
  EXPECT_TRUE(on_cell("true & !false", "True"));
  EXPECT_TRUE(on_cell("empty & !'' & !r'.*' & !0 & !none", ""));
  EXPECT_TRUE(on_cell("existent & !>0 & !<=0 & !{} & !matchAll: *", "NA"));
  EXPECT_TRUE(on_cell("[1, {'a': 'x'}]", R"([1, {"a": "x"}])"));
}

TEST(Sources, LongListsAreFlat) {
  on_small_stack([] {
    std::string conditions = "$OR[$a === x";
    std::string matchers = "'x'";
    for (int number = 0; number < 20'000; number++) {
      conditions += ", $a == " + std::to_string(number);
      matchers += " | " + std::to_string(number);
    }
    EXPECT_TRUE(on_json("compare", conditions + "]", R"({"a": 19999})"));
    EXPECT_FALSE(on_json("shape", matchers, "20000"));
    EXPECT_TRUE(on_json("shape", repeated("!", 100'000) + "1", "1"));
  });
}

TEST(Sources, NestingIsLimitedAndFitsASmallStack) {
  on_small_stack([] {
    const auto wrapped = [](const char* open, const std::string& core, const char* close,
                            size_t depth) {
      return repeated(open, depth) + core + repeated(close, depth);
    };
    const std::string pattern = "x" + wrapped("(b|a", "", ")*", 200) + "y";
    EXPECT_TRUE(on_json("compare", wrapped("$NOT[", "$a regex /" + pattern + "/", "]", 200),
                        R"({"a": "xaaby"})"));
    EXPECT_TRUE(on_json("shape", wrapped("{'a': ", "r'" + pattern + "'", "}", 200),
                        wrapped("{\"a\": ", "\"xaaby\"", "}", 200)));
    EXPECT_TRUE(on_json("shape", wrapped("matchAll: ", "1", "", 200), wrapped("[", "1", "]", 200)));
    EXPECT_THAT(refusal("compare", repeated("$NOT[", 100'000)), HasSubstr("nesting"));
    for (const char* opening : {"(", "[", "{'a': ", "matchAny: "}) {
      EXPECT_THAT(refusal("shape", repeated(opening, 100'000)), HasSubstr("nesting"));
    }
  });
}

}  // namespace
}  // namespace pj::testing
