// The values that lanes hold in a rounder type than their own, at the edges of that type.
#include <gtest/gtest.h>

#include <bit>
#include <charconv>
#include <cmath>

#include "tests/differential/columns.hpp"
#include "tests/differential/tiers.hpp"

namespace pj::testing {
namespace {

using Sources = std::vector<std::pair<const char*, const char*>>;  // each after its dialect

void compare_on(const Sources& sources, uint64_t flags,
                const std::function<Array(std::mt19937_64&, size_t)>& make_column) {
  Tally tally;
  for_each_round(40, [&](std::mt19937_64& random) {
    const size_t length = awkward_length(random);
    const Array data =
        table({{"a", make_column(random, length)}, {"b", make_column(random, length)}});
    for (int i = 0; i < 3; i++) {
      const auto [dialect, source] = sources[random() % sources.size()];
      compare_tiers(
          random, source, options_for(dialect, PREDJIT_TIER_JIT, PREDJIT_SKIP_ROW_ERRORS | flags),
          data, [](size_t) { return ""; }, tally);
    }
  });
  EXPECT_EQ(tally.refused, 0);
  EXPECT_GT(tally.mixed, tally.compared / 10);
}

template <typename Value>
Values<Value> filled(std::mt19937_64& random, size_t length, const auto& make) {
  Values<Value> values(length);
  for (std::optional<Value>& value : values) {
    if (random() % 20 != 0) value = make();
  }
  return values;
}

float some_float(std::mt19937_64& random) {
  if (random() % 3 == 0) return std::bit_cast<float>(static_cast<uint32_t>(random()));
  const auto digits = static_cast<double>(random() % (random() % 2 == 0 ? 4 : 100'000'000));
  return static_cast<float>(digits / std::pow(10, random() % 2 == 0 ? 1 : random() % 20));
}

TEST(ExactValues, AgreeOnArithmeticOfCells) {
  compare_on({{"expr", "a * b"},
              {"expr", "a - b + 1"},
              {"expr", "-a * b % 7"},
              {"expr", "a * b * a * b * a > b"},
              {"expr", "a % 2 == 1"},
              {"expr", "a + 1 > a"},
              {"expr", "a - 9007199254740993 >= b"},
              {"expr", "if(a > 0, a * 3, 1) < b"},
              {"expr", "(a * b) / 2"}},
             PREDJIT_UNTYPED_CELLS, [](std::mt19937_64& random, size_t length) {
               constexpr std::array odd{
                   "", "0", "-0", "-0.0", "2.5", "1e30", "1e308", "x", "89014103211118510721"};
               return ColumnGenerator(random).text(filled<std::string>(random, length, [&] {
                 if (random() % 5 == 0) return std::string(odd[random() % odd.size()]);
                 constexpr std::array powers{0, 0, 26, 27, 53, 62};
                 const int64_t near = int64_t{1} << powers[random() % powers.size()];
                 return std::to_string((near + static_cast<int64_t>(random() % 5) - 2) *
                                       (random() % 2 == 0 ? 1 : -1));
               }));
             });
}

TEST(ExactValues, AgreeOnFloat32) {
  compare_on({{"expr", "a"},
              {"expr", "a * b"},
              {"expr", "a == 0.1"},
              {"expr", "a != 0.10000000149011612"},
              {"expr", "a >= 0.1 and a <= 0.3"},
              {"expr", "a < 0.100000001 or a > 1e300"},
              {"expr", "a < b"},
              {"expr", "a < b * 1"},
              {"compare", "$a > 16777217"},
              {"shape", "{'a': 0.1f | 0.2f | 0.3f | 1 | 2 | 3 | 0.15f}"}},
             0, [](std::mt19937_64& random, size_t length) {
               return numbers("f",
                              filled<float>(random, length, [&] { return some_float(random); }));
             });
}

TEST(ExactValues, AFloat32IsItsShortestDigits) {
  std::mt19937_64 random(1);
  const auto floats = filled<float>(random, 50'000, [&] { return some_float(random); });
  const Array data = table({{"a", numbers("f", floats)}});
  const predjit::Column read = predjit::Predicate("a", options_for("expr", PREDJIT_TIER_PREBUILT))
                                   .bind(data.schema())
                                   .evaluate(data.array());
  for (size_t row = 0; row < floats.size(); row++) {
    const float stored = floats[row].value_or(NAN);
    if (!std::isfinite(stored)) continue;
    std::array<char, 32> digits{};
    std::to_chars(digits.begin(), digits.end(), stored, std::chars_format::scientific);
    ASSERT_EQ(static_cast<const double*>(read.array.buffers[1])[row], std::stod(digits.data()));
  }
}

TEST(ExactValues, AgreeOnDecimals) {
  compare_on({{"expr", "a == b"},
              {"expr", "a < 90071992547409.93"},
              {"expr", "a >= -0.01"},
              {"expr", "a * 2"},
              {"expr", "a < b * 1.0"},
              {"compare", "$a >= 90071992547409.93"},
              {"compare", "$a < $b"},
              {"shape", "{'a': 0.01f | 0.02f | 0.03f | 1 | 2 | 3 | 0.5f}"}},
             0, [](std::mt19937_64& random, size_t length) {
               constexpr std::array formats{"d:38,2", "d:38,2", "d:38,20", "d:38,0"};
               return numbers(
                   formats[random() % formats.size()], filled<__int128>(random, length, [&] {
                     constexpr std::array powers{0, 0, 0, 49, 53, 63, 100};
                     const __int128 near = __int128{1} << powers[random() % powers.size()];
                     return (near + random() % 5 - 2) * (random() % 4 != 0 ? 1 : -1);
                   }));
             });
}

TEST(ExactValues, AgreeOnNanoseconds) {
  const Sources sources{
      {"expr", "datetime::parse(a) < datetime::parse(b)"},
      {"expr", "datetime::parse(a) == datetime::parse('1970-01-01T00:00:00.000000101')"},
      {"expr", "datetime::parse(a) > datetime::parse('1970-01-01T00:00:00.000001')"},
      {"expr", "datetime::parse(a) <= datetime::parse('1970-01-01T00:00:00.0000001')"}};
  const auto near_a_tick = [](std::mt19937_64& random) {
    return static_cast<int64_t>((random() % 2 == 0 ? 100 : 1000) + random() % 3 - 1);
  };
  compare_on(sources, 0, [&](std::mt19937_64& random, size_t length) {
    return numbers(random() % 4 != 0 ? "tsn:" : "tsu:",
                   filled<int64_t>(random, length, [&] { return near_a_tick(random); }));
  });
  compare_on(sources, PREDJIT_UNTYPED_CELLS, [&](std::mt19937_64& random, size_t length) {
    return ColumnGenerator(random).text(filled<std::string>(random, length, [&] {
      const std::string fraction = std::to_string(1'000'000'000 + near_a_tick(random)).substr(1);
      return (random() % 9 != 0 ? "1970-01-01T00:00:00." : "0000-01-01T00:00:00.") + fraction;
    }));
  });
}

}  // namespace
}  // namespace pj::testing
