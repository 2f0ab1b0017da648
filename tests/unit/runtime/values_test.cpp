// The context, order, and the edges of dates and versions that the oracles cannot judge.
#include <gmock/gmock.h>

#include <cmath>
#include <cstring>
#include <thread>

#include "engine/matchers/sets/value_set.hpp"
#include "runtime/date/date.h"
#include "runtime/functions/compare.h"
#include "runtime/number/number.h"
#include "runtime/semver/range.h"
#include "runtime/text/quote.h"
#include "runtime/timezone/timezone.h"
#include "tests/support/text.hpp"

namespace pj::testing {
namespace {

using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StrEq;
using ::testing::ThrowsMessage;

const pj_value null{};

TEST(Scratch, KeepsWhatItGaveUntilTheNextRow) {
  Runtime runtime;
  std::vector<std::string_view> pieces;
  for (size_t size = 0; size < 3000; size += 7) {
    auto* memory = static_cast<char*>(pj_scratch_unlimited(&runtime, size));
    ASSERT_EQ(reinterpret_cast<uintptr_t>(memory) % 8, 0);
    std::memset(memory, static_cast<char>(size), size);
    pieces.emplace_back(memory, size);
  }
  for (auto piece : pieces) ASSERT_EQ(piece, std::string(piece.size(), piece.size()));
  pj_begin_row(&runtime);
  const void* first = pj_scratch_unlimited(&runtime, 100000);
  pj_begin_row(&runtime);
  EXPECT_EQ(pj_scratch_unlimited(&runtime, 100000), first);
}

TEST(Scratch, LimitsOnlyLimitedMemoryAndOnlyWithinARow) {
  Runtime runtime;
  EXPECT_NE(pj_scratch(&runtime, 999), nullptr);
  pj_scratch_unlimited(&runtime, 100000);
  EXPECT_NE(pj_scratch(&runtime, 1), nullptr);
  EXPECT_EQ(pj_scratch(&runtime, 1), nullptr);
  EXPECT_THAT(runtime.error.message, HasSubstr("(the limit string_bytes is 1000)"));
  pj_begin_row(&runtime);
  EXPECT_NE(pj_scratch(&runtime, 1000), nullptr);
  EXPECT_EQ(pj_scratch(&runtime, SIZE_MAX), nullptr);
  EXPECT_THROW(pj_scratch_unlimited(&runtime, SIZE_MAX), std::bad_alloc);
}

TEST(Messages, AreEscapedAndCutBetweenCharacters) {
  EXPECT_STREQ(pj_quote(span_of("é\n\x1B\xFF")).text, "'é\\n\\u001B\\xFF'");
  EXPECT_STREQ(pj_quote({}).text, "''");
  const std::string euros = repeated("€", 300);
  EXPECT_THAT(pj_quote(span_of(euros)).text, EndsWith("€...'"));
  Runtime runtime;
  pj_fail(&runtime, "%s", euros.c_str());
  EXPECT_EQ(runtime.error.message, repeated("€", 170));
}

TEST(Operations, HandleNullsAndFailures) {
  Runtime runtime;
  const pj_value one = integer_value(1), oak = text_value("oak");
  EXPECT_TRUE(runtime.holds(pj_is_null, {null}));
  EXPECT_FALSE(runtime.holds(pj_is_null, {one}));
  EXPECT_FALSE(runtime.holds(pj_is_true, {null}));
  EXPECT_TRUE(runtime.holds(pj_is_true, {integer_value(1, PJ_BOOLEAN)}));
  EXPECT_EQ(runtime.call(pj_coalesce, {null, oak, one}).kind, PJ_TEXT);
  EXPECT_EQ(runtime.call(pj_coalesce, {null, null}).kind, PJ_NULL);
  EXPECT_EQ(view_of(runtime.call(pj_concat, {oak, text_value({}), oak}).as.text), "oakoak");
  EXPECT_THROW(runtime.call(pj_concat, {text_value(repeated("a", 998)), oak}), std::runtime_error);

  const pj_site site{text_value("a number")};
  EXPECT_EQ(runtime.call(pj_require, {one, oak}, site).as.integer, 1);
  EXPECT_EQ(runtime.call(pj_require, {null, null}, site).kind, PJ_NULL);
  const auto require = [&] { runtime.call(pj_require, {null, oak}, site); };
  EXPECT_THAT(require, ThrowsMessage<std::runtime_error>(StrEq("'oak' is not a number")));
  const auto raise = [&] { runtime.call(pj_raise, {}, {text_value("100%s")}); };
  EXPECT_THAT(raise, ThrowsMessage<std::runtime_error>(StrEq("100%s")));
}

TEST(Order, OfNumbersIsExact) {
  const auto big = [](uint64_t bits) { return integer_value(bits, PJ_UNSIGNED); };
  const auto decimal = [](pj_wide units, int scale) {
    return pj_value{.kind = PJ_DECIMAL, .scale = scale, .as = {.units = units}};
  };
  constexpr int64_t exact_end = int64_t{1} << 53;
  const std::vector<std::vector<pj_value>> ascending = {
      {real_value(-INFINITY)},
      {integer_value(INT64_MIN), real_value(-0x1p63)},
      {integer_value(INT64_MIN + 1)},
      {real_value(-1.5)},
      {integer_value(-1, PJ_INT), real_value(-1)},
      {real_value(-0.5)},
      {integer_value(0), real_value(0), real_value(-0.0)},
      {decimal(1, 38), real_value(1e-38)},
      {decimal(1, 1), decimal(100, 3), real_value(0.1)},
      {real_value(0.5), decimal(50, 2)},
      {integer_value(7), decimal(7, 0), decimal(7000, 3), real_value(7)},
      {integer_value(exact_end), real_value(0x1p53)},
      {integer_value(exact_end + 1)},
      {integer_value(INT64_MAX)},
      {big(uint64_t{1} << 63), real_value(0x1p63)},
      {big(UINT64_MAX)},
      {real_value(0x1p64), decimal(pj_wide{1} << 64, 0)},
      {decimal((pj_wide{10} << 64) + 10, 1)},
      {decimal(pj_power_of_ten(38) - 1, 0)},
      {real_value(1e39)}};
  const pj_value nan = real_value(NAN);
  ValueSet even_ranks;
  for (size_t rank = 0; rank < ascending.size(); rank += 2) even_ranks.add(ascending[rank][0]);
  even_ranks.index();
  EXPECT_FALSE(even_ranks.contains(nan));
  for (size_t i = 0; i < ascending.size(); i++) {
    for (const pj_value& left : ascending[i]) {
      EXPECT_EQ(pj_order(&left, &nan), PJ_UNORDERED);
      EXPECT_EQ(pj_order(&nan, &left), PJ_UNORDERED);
      EXPECT_EQ(even_ranks.contains(left), i % 2 == 0);
      for (size_t j = 0; j < ascending.size(); j++) {
        for (const pj_value& right : ascending[j]) {
          EXPECT_EQ(pj_order(&left, &right), pj_order_integers(i, j)) << i << ' ' << j;
        }
      }
    }
  }
}

TEST(Order, OfOtherKinds) {
  const pj_value one = integer_value(1), text = text_value("1"),
                 span = integer_value(1, PJ_TIMESPAN);
  EXPECT_EQ(pj_order(&one, &text), PJ_UNORDERED);
  EXPECT_EQ(pj_order(&one, &span), PJ_UNORDERED);
  const pj_value older{.kind = PJ_VERSION, .as = {.version = {1, 2, 3, -1}}};
  const pj_value newer{.kind = PJ_VERSION, .as = {.version = {1, 2, 3, 0}}};
  EXPECT_EQ(pj_order(&older, &newer), PJ_LESS);
}

std::string date_of(std::string_view text, pj_date_syntax syntax = PJ_PADDED_DATE) {
  pj_timestamp time;
  if (!pj_parse_date(span_of(text), syntax, {}, &time)) return "none";
  return std::to_string(time.seconds) + "+" + std::to_string(time.nanoseconds);
}

TEST(Dates, Edges) {
  const std::pair<const char*, const char*> cases[] = {
      {"1970-01-01T24:00:00Z", "86400+0"},
      {"1970-01-01 24:00", "86400+0"},
      {"1969-12-31T23:59:59.99999999999999Z", "-1+999999999"},
      {"1970-01-01t00:00:00,5z", "0+500000000"},
      {"0000-01-01", "-62167219200+0"},
      {" 1970-01-02\n", "86400+0"},
      {"1970-01-02Z", "86400+0"},
      {"1970-01-02+01:00", "82800+0"},
      {"1/1/1970 12:00 AM", "0+0"},
      {"1/1/1970 12 pm", "43200+0"},
      {"Sept. 1, 1970", "20995200+0"},
      {"1970-1-2", "86400+0"},
      {"1970-1-1T1:2:3Z", "3723+0"},
      {"Fri Jan  2 00:00:01 1970", "86401+0"},
      {"Fri Jan 2 01:00:00 CET 1970", "86400+0"},
      {"Fri Jan 02 01:00:00 AM +0100 1970", "86400+0"},
      {"Friday, 02-Jan-70 00:00:00 GMT", "86400+0"},
      {"02/Jan/1970:01:00:00 +0100", "86400+0"},
      {"Thu, 1 Jan 70 00:00 GMT", "0+0"}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(date_of(text), expected) << text;
}

TEST(Dates, AreNeverGuessed) {
  for (const char* text : {"",
                           " ",
                           "2018",
                           "2018-03",
                           "20180316",
                           "March 2018",
                           "Mar 16",
                           "16 Mar 18",
                           "3/16/18",
                           "16/03/2018",
                           "03.04.2018",
                           "03-04-2018",
                           "16-Mar-18",
                           "Mar 16 04:30:45",
                           "Mar 16 04:30:45 18",
                           "Sat Mar 16 04:30:45 2018",
                           "2018-03-16-04",
                           "2018-03-16 4",
                           "2018-03-16T",
                           "2018-03-16T24:00:01",
                           "2018-03-16T24:00:00.0000000001",
                           "2018-03-160",
                           "2016-12-31T23:59:60Z",
                           "2018-03-16T04:30:45.",
                           "2018-03-16T04:30:45+24:00",
                           "2018-03-16T04:30:45+01:60",
                           "2018-03-16T04:30:45Z!",
                           "3/16/2018 13:00 PM",
                           "Marc 16 2018",
                           "3/16/2018 0:00 AM",
                           "Mon, 16 Mar 2018 04:30:45 GMT",
                           "16 Mar 2018 04:30 IST",
                           "16 Mar 2018 04:30 GMT (open",
                           "Mar 16 20188"}) {
    EXPECT_EQ(date_of(text), "none") << text;
  }
}

TEST(Dates, FullOnesKeepToAStandard) {
  for (const char* text : {"2018-03-16T04:30:45+0100", "16 Mar 2018 04:30 -0000",
                           "Fri, 16 Mar 2018 04:30:45 +0100 (CET)"}) {
    EXPECT_NE(date_of(text, PJ_FULL_DATE), "none") << text;
  }
  for (const char* text :
       {" 2018-03-16T04:30:45Z", "2018-03-16T04:30:45 Z", "2018-03-16T04:30:45GMT", "16 Mar 2018",
        "16 Mar 2018 04:30:45", "16 March 2018 04:30:45 GMT", "16 Mar 2018 04:30:45 +01:00",
        "Fri 16 Mar 2018 04:30:45 GMT", "16 Mar 2018 04:30 PM GMT", "16 Mar 2018 04:30 CET",
        "2018-3-16T04:30:45Z", "2018-03-16T04:30:5Z"}) {
    EXPECT_NE(date_of(text), "none") << text;
    EXPECT_EQ(date_of(text, PJ_FULL_DATE), "none") << text;
  }
}

TEST(Dates, TypedValuesConvert) {
  Runtime runtime;
  const pj_value day = integer_value(-1, PJ_DATE);
  EXPECT_EQ(runtime.call(pj_to_timestamp, {day}).as.timestamp.seconds, -86400);
  EXPECT_EQ(runtime.call(pj_to_timestamp, {day}, {.option = PJ_FULL_DATE}).kind, PJ_NULL);
  EXPECT_EQ(runtime.call(pj_to_timestamp, {integer_value(1)}).kind, PJ_NULL);
  runtime.now = -1;
  const pj_timestamp now = runtime.call(pj_to_timestamp, {runtime.call(pj_now, {})}).as.timestamp;
  EXPECT_EQ(now.seconds, -1);
  EXPECT_EQ(now.nanoseconds, 999999000);
  runtime.now = INT64_MIN;
  EXPECT_EQ(runtime.call(pj_now, {}).as.integer, 0);
}

TEST(Zones, LoadAlikeOnManyThreads) {
  std::vector<int64_t> offsets[4];
  std::vector<std::jthread> threads;
  for (auto& found : offsets) {
    threads.emplace_back([&found] {
      Runtime runtime;
      for (size_t i = 0; i < pj_zone_count(); i++) {
        const pj_value zone = runtime.call(pj_to_zone, {text_value(view_of(pj_zone_name(i)))});
        EXPECT_EQ(zone.as.integer, i);
        found.push_back(runtime.call(pj_zone_offset, {zone, runtime.call(pj_now, {})}).as.integer);
      }
    });
  }
  threads.clear();
  EXPECT_THAT(offsets[0], ::testing::Contains(9 * 3600));
  EXPECT_THAT(offsets, ::testing::Each(offsets[0]));
}

void expect_ascending(pj_semver_syntax syntax, const std::vector<std::string>& texts) {
  std::vector<pj_semver> versions(texts.size());
  for (size_t i = 0; i < texts.size(); i++) {
    ASSERT_TRUE(pj_parse_semver(span_of(texts[i]), syntax, &versions[i])) << texts[i];
  }
  for (size_t i = 0; i < texts.size(); i++) {
    for (size_t j = 0; j < texts.size(); j++) {
      EXPECT_EQ(pj_order_semvers(&versions[i], &versions[j]), pj_order_integers(i, j))
          << texts[i] << ' ' << texts[j];
    }
  }
}

TEST(Versions, OfAnySizeAreOrdered) {
  const std::string huge = repeated("9", 30);
  expect_ascending(PJ_SEMVER_STRICT,
                   {"1.0.0-" + huge, "1.0.0-1" + huge, "1.0.0-a", "9223372036854775806.0.0",
                    "9223372036854775807.5.0", "9223372036854775808.0.0", huge + ".1.0-a",
                    huge + ".1.0", huge + "." + huge + ".0", huge + "0.0.0"});
  expect_ascending(PJ_SEMVER_DOTTED,
                   {"2", "2.0", "2.06", "2.6.0", "2.10", "00" + huge, huge + ".0"});
  pj_semver version;
  for (const char* text : {"", ".", "1.", ".1", "1..2", "1.2.3.4", "1.2.3-a", " 1", "v1"}) {
    EXPECT_FALSE(pj_parse_semver(span_of(text), PJ_SEMVER_DOTTED, &version)) << text;
  }
}

std::string summary_of(std::string_view source) {
  pj_semver_range* range = pj_semver_range_parse(span_of(source));
  if (range == nullptr) return "refused";
  const auto dotted = [](const int64_t* parts) -> std::string {
    if (parts[0] == INT64_MAX) return "";
    return std::to_string(parts[0]) + "." + std::to_string(parts[1]) + "." +
           std::to_string(parts[2]);
  };
  std::string summary;
  const pj_release_interval* intervals = nullptr;
  for (size_t i = 0, count = pj_semver_range_intervals(range, &intervals); i < count; i++) {
    summary += "[" + dotted(intervals[i].low) + "," + dotted(intervals[i].high) + ")";
  }
  if (pj_semver_range_has_prerelease(range)) summary += "pre";
  pj_semver_range_free(range);
  return summary;
}

TEST(Ranges, BecomeIntervals) {
  EXPECT_EQ(summary_of(""), "[0.0.0,)");
  EXPECT_EQ(summary_of("^2.5"), "[2.5.0,3.0.0)");
  EXPECT_EQ(summary_of(">4 || 2.x || ^1.2.3 || 1.5.0"), "[1.2.3,3.0.0)[5.0.0,)");
  EXPECT_EQ(summary_of(">1.2.3 <=1.2.4"), "[1.2.4,1.2.5)");
  EXPECT_EQ(summary_of(">2 <1"), "");
  EXPECT_EQ(summary_of("<2.0.0-0"), "[0.0.0,2.0.0)");
  EXPECT_EQ(summary_of("<=2.0.0-0"), "[0.0.0,2.0.0)pre");
  EXPECT_EQ(summary_of("1.0.0-rc"), "pre");
  EXPECT_EQ(summary_of("1.0.0-rc || *"), "[0.0.0,)");
  EXPECT_EQ(summary_of("latest"), "refused");
  EXPECT_EQ(summary_of(repeated("v= ", 300000)), "refused");
}

// Pieces of every syntax are shuffled and cut anywhere, against a page that faults. Padding sends a
// date past the short cut for ISO forms, which must not change it.
TEST(Parsers, StayInsideTheText) {
  const std::string seeds[] = {"2018-03-16T04:30:45.123+01:00",
                               "2020-02-29 23:59:59Z",
                               "Fri, 16 Mar 2018 04:30:45 GMT+0100 (CET)",
                               "20180316T0430Z",
                               "3/16/2018, 4:30\u202FPM",
                               "-1\u00A0234\u00A0567,5e+10",
                               "v1.22.333-rc.1+b.7\u2003",
                               ">= 1.x || ~> 2.3 || 1 - 2.0.0-a",
                               "America/Argentina/Salta"};
  Runtime runtime;
  RandomText random;
  GuardedPage page;
  int dates = 0;
  for (int round = 0; round < 40000; round++) {
    std::string source = seeds[random.below(std::size(seeds))];
    for (size_t changes = random.below(3); changes > 0; changes--) {
      const std::string& donor = seeds[random.below(std::size(seeds))];
      const size_t at = random.below(source.size());
      source[at] = random.below(4) == 0 ? random.below(256) : donor[random.below(donor.size())];
    }
    source.resize(source.size() - random.below(2) * random.below(source.size() + 1));
    const std::string_view text = page.hold(source);
    runtime.locale = {round % 2 == 0, round % 3 == 0, round % 5 == 0};
    pj_begin_row(&runtime);
    for (auto* function : {pj_to_number, pj_to_zone, pj_to_timestamp}) {
      runtime.call(function, {text_value(text)});
    }
    runtime.call(pj_to_semver, {text_value(text)}, {.option = round % 4});
    pj_semver_range_free(pj_semver_range_parse(span_of(text)));
    ASSERT_EQ(date_of(text), date_of(source.insert(0, 1, ' '))) << shown(source);
    dates += date_of(text) != "none";
  }
  EXPECT_GT(dates, 1000);
}

}  // namespace
}  // namespace pj::testing
