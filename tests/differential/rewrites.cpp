// The optimiser's rules need terms that relate to each other, which random expressions seldom have.
// These tests try such terms at the edges of each rule.
#include <gtest/gtest.h>
#include <cmath>

#include "tests/differential/tiers.hpp"

namespace pj::testing {
namespace {

constexpr std::array relations{"<", "<=", "==", "!=", ">=", ">"};

std::string pick(std::mt19937_64& random, const auto& choices) {
  return choices[random() % std::size(choices)];
}

std::string joined(int count, const std::string& separator, const auto& term) {
  std::string source = term();
  while (--count > 0) source += separator + term();
  return source;
}

void compare_on(std::mt19937_64& random, const char* dialect, const std::string& source,
                const Array& data, Tally& tally) {
  compare_tiers(
      random, source, options_for(dialect, PREDJIT_TIER_JIT, PREDJIT_SKIP_ROW_ERRORS), data,
      [](size_t) { return ""; }, tally);
}

// Every integer, half and short word near the constants of these tests, and null.
Array small_values() {
  constexpr size_t length = 200;
  constexpr std::array words{"", "a", "A", "ab", "aB", "b", "ba", "k", "\u212a", "abb", "a\nb"};
  Values<int64_t> integers(length);
  Values<double> reals(length);
  Values<std::string> texts(length);
  for (size_t row = 1; row < length; row++) {
    integers[row] = static_cast<int64_t>(row % 41) - 3;
    reals[row] = row % 17 == 0 ? NAN : static_cast<double>(row % 23) / 2 - 2;
    texts[row] = words[row % words.size()];
  }
  return table({{"n", numbers("l", integers)}, {"x", numbers("g", reals)}, {"s", strings(texts)}});
}

TEST(Rewrites, KeepTheAnswersOfBoundsOnOneValue) {
  const Array data = small_values();
  Tally tally;
  for_each_round(20, [&](std::mt19937_64& random) {
    const std::string value = pick(random, std::array{"n", "x", "string::get-length(s)"});
    const auto bound = [&] {
      const std::string limit = pick(random, std::array{"-1", "0", "1", "1.5", "2"});
      const std::string relation = " " + pick(random, relations) + " ";
      return pick(random, std::array{"(", "(", "(", "not ("}) +
             (random() % 4 == 0 ? limit + relation + value : value + relation + limit) + ")";
    };
    // Several in each round, so that a run of few rounds meets contradictions too.
    for (int source = 0; source < 12; source++) {
      const int count = 1 + source % 4;
      compare_on(random, "expr", joined(count, random() % 5 == 0 ? " or " : " and ", bound), data,
                 tally);
    }
  });
  EXPECT_EQ(tally.refused, 0);
  EXPECT_GT(tally.never_matching, tally.compared / 10);
  EXPECT_GT(tally.mixed, tally.compared / 3);
}

TEST(Rewrites, KeepTheEndsOfARange) {
  constexpr std::array limits{"-9223372036854775808",
                              "-2147483649",
                              "-1",
                              "0",
                              "1",
                              "1.5",
                              "2147483647",
                              "9007199254740993",
                              "9223372036854775807",
                              "0e0",
                              "5e-324",
                              "'inf'::double",
                              "'nan'::double"};
  const Values<int64_t> longs{
      INT64_MIN,        INT64_MIN + 1, -2,        -1,          0, 1, 2, INT32_MAX, 9007199254740992,
      9007199254740993, INT64_MAX - 1, INT64_MAX, std::nullopt};
  const Values<int32_t> ints{INT32_MIN,     -3,        -2,          -1, 0, 1, 2, 3, 4, 5,
                             INT32_MAX - 1, INT32_MAX, std::nullopt};
  const Values<double> reals{-HUGE_VAL, -1,     -5e-324, -0.0,     0,   5e-324,      1,
                             1.5,       0x1p53, 0x1p63,  HUGE_VAL, NAN, std::nullopt};
  const Array data =
      table({{"l", numbers("l", longs)}, {"i", numbers("i", ints)}, {"x", numbers("g", reals)}});
  Tally tally;
  for_each_round(150, [&](std::mt19937_64& random) {
    const std::string value = pick(random, std::array{"l", "i", "x", "(l + 1)"});
    const auto bound = [&](const std::string& relation) {
      return value + relation + pick(random, std::array{" ", "= "}) + pick(random, limits);
    };
    const std::string first = bound(" >");
    const std::string range = first + " AND " + bound(" <");
    compare_on(random, "sql", random() % 3 == 0 ? "NOT (" + range + ")" : range, data, tally);
  });
  EXPECT_EQ(tally.refused, 0);
  EXPECT_GT(tally.mixed, tally.compared / 5);
}

TEST(Rewrites, KnowTheRangeOfEachPartOfADate) {
  const Array data = strings({"2000-01-01T00:00:00.000", "2096-12-31T23:59:59.999",
                              "2099-01-03T13:00:00", "2023-01-01T12:00:00", std::nullopt});
  const struct {
    std::string part;
    int least;
    int most;
  } ranges[] = {{"%y", 0, 99}, {"%m", 1, 12}, {"%d", 1, 31}, {"%j", 1, 366}, {"%w", 0, 6},
                {"%H", 0, 23}, {"%I", 1, 12}, {"%M", 0, 59}, {"%S", 0, 59}};
  Tally tally;
  for_each_round(1, [&](std::mt19937_64& random) {
    for (const auto& [part, least, most] : ranges) {
      compare_on(random, "text", part + " <= " + std::to_string(least), data, tally);
      compare_on(random, "text", part + " >= " + std::to_string(most), data, tally);
      compare_on(random, "text", part + " < " + std::to_string(least), data, tally);
      compare_on(random, "text", part + " > " + std::to_string(most), data, tally);
    }
  });
  EXPECT_EQ(tally.never_matching * 2, tally.compared);
  EXPECT_GT(tally.mixed, tally.compared / 4);
}

TEST(Rewrites, KeepTheAnswersOfLongLists) {
  const Array data = small_values();
  Tally tally;
  for_each_round(60, [&](std::mt19937_64& random) {
    const bool on_text = random() % 2 == 0;
    const std::string value = on_text ? "s" : pick(random, std::array{"n", "x"});
    const std::string test =
        pick(random, std::array{"(", "not ("}) + value + pick(random, std::array{" == ", " != "});
    const auto term = [&] {
      const auto letter = [&] {
        return pick(random, std::array{"", "a", "b", "B", "k", "c", "d"});
      };
      return test + (on_text ? "'" + letter() + letter() + "'" : std::to_string(random() % 70)) +
             ")";
    };
    compare_on(random, "expr", joined(45, random() % 2 == 0 ? " or " : " and ", term), data, tally);
  });
  EXPECT_EQ(tally.refused, 0);
  EXPECT_GT(tally.mixed, tally.compared / 3);
}

TEST(Rewrites, KeepTheAnswersOfPatternsOfPlainTexts) {
  const Array data = small_values();
  Tally tally;
  for_each_round(150, [&](std::mt19937_64& random) {
    const bool is_regex = random() % 2 == 0;
    const auto piece = [&] {
      return is_regex ? pick(random, std::array{"a", "b", "k", "^", "$", "|", ".", "b*", "[ab]",
                                                "(a|b)", "(?i)", "(?m)"})
                      : pick(random, std::array{"a", "b", "K", "*", "*", "?"});
    };
    const std::string pattern = joined(1 + static_cast<int>(random() % 4), "", piece);
    if (is_regex) {
      compare_on(random, "expr", "match::regex(s, '" + pattern + "')", data, tally);
    } else {
      compare_on(random, "compare", pick(random, std::array{"$s iswcm ", "$s iswcmcs "}) + pattern,
                 data, tally);
    }
  });
  EXPECT_EQ(tally.refused, 0);
  EXPECT_GT(tally.mixed, tally.compared / 3);
}

}  // namespace
}  // namespace pj::testing
