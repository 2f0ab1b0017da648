// Numbers, dates and versions in text, where a column keeps to a few pictures but its digits are
// any.
#include <gtest/gtest.h>

#include "tests/differential/columns.hpp"
#include "tests/differential/tiers.hpp"

namespace pj::testing {
namespace {

using Forms = std::vector<std::string_view>;

// In a picture, # stands for any digit. A digit stands for one up to it, and now and then for any.
Values<std::string> texts_like(std::mt19937_64& random, const Forms& pictures) {
  Forms chosen(1 + random() % 3);
  for (std::string_view& picture : chosen) picture = pictures[random() % pictures.size()];
  Values<std::string> values(awkward_length(random) + (random() % 3 == 0 ? 2048 : 0));
  for (std::optional<std::string>& value : values) {
    if (random() % 30 == 0) continue;
    std::string& text = value.emplace(chosen[random() % chosen.size()]);
    const char same = random() % 8 == 0 ? "09"[random() % 2] : '\0';
    for (char& byte : text) {
      if (byte != '#' && (byte < '0' || byte > '9')) continue;
      const int most = byte == '#' || random() % 40 == 0 ? 9 : byte - '0';
      byte = byte == '#' && same != '\0' && random() % 9 != 0
                 ? same
                 : static_cast<char>('0' + random() % (most + 1));
    }
    if (random() % 50 == 0) text[random() % text.size()] ^= static_cast<char>(1 << random() % 8);
  }
  return values;
}

struct Reading {
  const char* dialect;
  const char* source;
};

void compare_readings(const Forms& pictures, const std::vector<Reading>& readings,
                      const std::vector<uint64_t>& locales) {
  Tally tally;
  for_each_round(120, [&](std::mt19937_64& random) {
    const Values<std::string> values = texts_like(random, pictures);
    const Array data = table({{"s", ColumnGenerator(random).text(values)}});
    for (int i = 0; i < 3; i++) {
      const auto [dialect, source] = readings[random() % readings.size()];
      const uint64_t locale = random() % 2 == 0 ? 0 : locales[random() % locales.size()];
      compare_tiers(
          random, source, options_for(dialect, PREDJIT_TIER_JIT, PREDJIT_SKIP_ROW_ERRORS | locale),
          data, [&](size_t row) { return ::testing::PrintToString(values[row]); }, tally);
    }
  });
  EXPECT_EQ(tally.refused, 0);
  EXPECT_GT(tally.mixed, tally.compared / 10);
}

TEST(Layouts, AgreeOnNumbers) {
  compare_readings({"#.######e+1#",
                    "-#.##E-0#",
                    "#e###",
                    "##e-2#",
                    "#.################e1",
                    "##.################",
                    "#.###############",
                    "-0.000000000000000000##",
                    "###################",
                    "9007199254740###",
                    "####################.#",
                    " ##.## ",
                    "+.###",
                    "###.",
                    "#,###.##",
                    "##,###,###",
                    "#.###,##",
                    "-##,#####",
                    "-0.0",
                    "\u2212##.#",
                    "#.#e\u22121#"},
                   {{"sql", "TRY_CAST(s AS double)"},
                    {"sql", "TRY_CAST(s AS double)"},
                    {"expr", "double::parse(s)"},
                    {"text", "> 5"},
                    {"text", ">= 5.000000000000001 ; <= 90"},
                    {"text", "< 9007199254740123"},
                    {"compare", "$s <= 0"}},
                   {PREDJIT_DECIMAL_COMMA, PREDJIT_GROUPED_DIGITS});
}

TEST(Layouts, AgreeOnDates) {
  compare_readings(
      {"2###-1#-3# 2#:5#:5#.######+1#", "20##-0#-2#T2#:5#:5#.#########-1#:5#",
       "20##-0#-2#T24:00:00+1#3#", "####-02-2# 1#:5#", "20##-0#-2# 1#:5#:5#.#Z", "#/#/20## #:5# PM",
       "1#/3#/1### 12:5#:5# am", "2#.0#.20##", "20##/0#/2# 2#:5#:5# EST", "# March 20##",
       "Mon, 2# Feb 20## 2#:5#:5# +1#3#", "Fri, 3# Dec 1### 2#:5#:5# GMT",
       "Sat Jan 3# 20## 2#:5#:5# GMT+0#00 (Central European Time)", "3#/Oct/20##:2#:5#:5# -0#00",
       "Fri Mar  # 2#:5#:5# CET 20##", "20##-#-# #:#:#", "20##-0#-#, 1#:5#:5#", "1#-2#-##",
       "Friday, 2#-Feb-## 2#:5#:5# GMT"},
      {{"sql", "epoch_ms(TRY_CAST(s AS timestamptz))"},
       {"sql", "TRY_CAST(s AS timestamp) > '2005-06-15 12:00:00.000001'"},
       {"sql", "extract(second FROM TRY_CAST(s AS timestamp))"},
       {"sql", "TRY_CAST(s AS date)"},
       {"sql", "epoch_ms(try_strptime(s, '%d/%b/%Y:%H:%M:%S %z'))"},
       {"sql", "epoch_ms(try_strptime(s, '%m/%d/%Y %I:%M %p'))"},
       {"expr", "datetime::parse(s)"},
       {"text", "%H < 12"},
       {"text", ">= 2005-06-15 12:00"},
       {"text", "%w 1 ; %d > 9"}},
      {PREDJIT_DAY_FIRST, PREDJIT_MONTH_FIRST});
}

TEST(Layouts, AgreeOnVersions) {
  compare_readings({"#.#.#+b###", "v##.#.##+#.#", "#.##.#-rc.##", " #.#.#### ", "#.#.#-#+#",
                    "2######.########.#", "#########.#.#+a", "#.#+#", "#.#.#.#"},
                   {{"text", "@s >=3.0.0"},
                    {"text", "@s ^5.2 || <1.3.7"},
                    {"text", "@ > 4.5.6"},
                    {"text", "@c < 4.5.6"},
                    {"sql", "semver_satisfies(s, '<2097150.3.0')"}},
                   {0});
}

}  // namespace
}  // namespace pj::testing
