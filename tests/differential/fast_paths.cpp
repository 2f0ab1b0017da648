// The kernels that only take over on tidy data, which the other generators seldom keep up for a
// whole column: scans for rare needles, and answers remembered from chunk to chunk.
#include <gtest/gtest.h>

#include "tests/differential/columns.hpp"
#include "tests/differential/tiers.hpp"

namespace pj::testing {
namespace {

void compare_on(std::mt19937_64& random, const std::string& source,
                const Values<std::string>& values, const Array& data, Tally& tally) {
  compare_tiers(
      random, source, options_for("text", PREDJIT_TIER_JIT), data,
      [&](size_t row) { return ::testing::PrintToString(values[row]); }, tally);
}

std::string letters(std::mt19937_64& random, size_t count) {
  constexpr std::string_view alphabet = "abcdefghijklmnopqrstuvwxyzAKS/.0123";
  std::string text(count, ' ');
  for (char& letter : text) letter = alphabet[random() % alphabet.size()];
  return text;
}

// Needles are written into the text before it is cut into rows, so that some lie across two.
Values<std::string> rows_with(std::mt19937_64& random, const std::vector<std::string>& needles) {
  const size_t least = random() % 2 == 0 ? 0 : 13;  // views are adjacent only if none is in place
  const size_t spread = size_t{4} << random() % 8;
  const size_t count = awkward_length(random) + (random() % 3 == 0 ? 4096 : 0);
  const bool has_nulls = random() % 3 == 0;
  std::string text = letters(random, (count + 1) * (least + spread));
  for (size_t i = 1 + count / 4; i > 0; i--) {
    std::string needle = needles[random() % needles.size()];
    const size_t at = random() % needle.size();
    if (random() % 4 == 0) needle[at] ^= 0x20;
    if (needles.size() == 1 && needle[at] == 'k') needle.replace(at, 1, "\u212a");
    text.replace(random() % text.size(), needle.size(), needle);
  }
  Values<std::string> values;
  for (size_t at = 0; values.size() < count;) {
    const size_t size = least + random() % spread;
    values.emplace_back(text.substr(at, size));
    if (has_nulls && random() % 9 == 0) values.back().reset();
    at += size;
  }
  return values;
}

TEST(FastPaths, AgreeOnRareNeedles) {
  Tally tally;
  for_each_round(100, [&](std::mt19937_64& random) {
    std::vector<std::string> needles(random() % 2 == 0 ? 1 : 5 + random() % 60);
    const size_t shortest = 1 + random() % (needles.size() == 1 && random() % 4 == 0 ? 70 : 14);
    const char* test = random() % 2 == 0 ? " ~ " : " ~~ ";
    std::string source = "?";
    for (std::string& needle : needles) {
      needle = letters(random, shortest + random() % 3);
      source += test + needle + " ;";
    }
    const Values<std::string> values = rows_with(random, needles);
    compare_on(random, source, values, ColumnGenerator(random).text(values), tally);
  });
  EXPECT_GT(tally.mixed, tally.compared / 3);
}

TEST(FastPaths, AgreeOnZonesThatLookAlike) {
  Tally tally;
  for_each_round(20, [&](std::mt19937_64& random) {
    constexpr const char* names[] = {"America/New_York",
                                     "Europe/Berlin",
                                     "Europe/Dublin",
                                     "UTC",
                                     "GB",
                                     "Australia/Sydney",
                                     "America/Argentina/ComodRivadavia",
                                     "America/Argentina/ComodRivadaviaa",
                                     ""};
    Values<std::string> values(3 * 2048 + awkward_length(random));
    for (std::optional<std::string>& value : values) {
      if (random() % 20 == 0) continue;
      std::string& name = value.emplace(names[random() % std::size(names)]);
      if (random() % 10 == 0 && !name.empty()) name[random() % name.size()] ^= 1 << random() % 8;
      if (random() % 50 == 0) name += '\0';
    }
    constexpr const char* sources[] = {"%z > +00:00", "!%z +01", "%Z est", "%z < -04:30"};
    compare_on(random, sources[random() % std::size(sources)], values,
               ColumnGenerator(random).text(values), tally);
  });
  EXPECT_GT(tally.mixed, tally.compared / 3);
}

TEST(FastPaths, AgreeOnTextsThatRecur) {
  Tally tally;
  for_each_round(40, [&](std::mt19937_64& random) {
    ColumnGenerator columns(random);
    const Values<std::string> pool =
        columns.subjects(TextGenerator::words, size_t{4} << random() % 11);
    Values<std::string> first(2 * 2048 + awkward_length(random));
    Values<std::string> second(first.size());
    for (size_t row = 0; row < first.size(); row++) {
      first[row] = pool[random() % pool.size()];
      second[row] = random() % 3 == 0 ? pool[random() % pool.size()] : first[row];
      if (second[row] && !second[row]->empty() && random() % 3 == 0)
        (*second[row])[random() % second[row]->size()]++;
    }
    constexpr const char* sources[] = {"string::to-lower(a) < 'b'",
                                       "string::substring(a, 1, 1) == 'a'",
                                       "match::regex(a, '[ab].[ab]|^$')",
                                       "string::trim(if(a == 'a', b, a)) > 'a'",
                                       "match::text(a, '!,,')",
                                       "a == b",
                                       "a != b",
                                       "a < b",
                                       "a >= b"};
    const Array data = table({{"a", columns.text(first)}, {"b", columns.text(second)}});
    compare_tiers(
        random, sources[random() % std::size(sources)],
        options_for("expr", PREDJIT_TIER_JIT, PREDJIT_SKIP_ROW_ERRORS), data,
        [&](size_t row) { return ::testing::PrintToString(std::pair(first[row], second[row])); },
        tally);
  });
  EXPECT_GT(tally.mixed, tally.compared / 3);
}

TEST(FastPaths, TellARememberedTextFromItsBeginnings) {
  Tally tally;
  for_each_round(1, [&](std::mt19937_64& random) {
    constexpr size_t size = 32;
    Values<std::string> values(2048);
    for (std::optional<std::string>& value : values) value = letters(random, size);
    // One in 8,192 has the slot of its whole text.
    for (size_t i = 0; i < 2048 * size; i++) {
      values.push_back(values[i / size]);
      values.emplace_back(values[i / size]->substr(0, i % size));
    }
    compare_tiers(
        random, "string::get-length(string::trim(a)) == 32", options_for("expr", PREDJIT_TIER_JIT),
        table({{"a", strings(values)}}), [&](size_t row) { return *values[row]; }, tally);
  });
  EXPECT_EQ(tally.refused, 0);
}

TEST(FastPaths, AgreeOnTimesThatMoveToAnotherDay) {
  Values<std::string> values;
  for (const char* date :
       {"2023-12-31", "2024-02-28", "2024-01-01", "2023-02-29", "2024/01/02", "0000-01-01"}) {
    for (const char* gap : {"T", "t", " ", "  ", ", "}) {
      for (const char* time :
           {"24:00:00", "24:00", "23:30:00", "00:10:00.5", "00:10", "11:00:00 PM"}) {
        for (const char* zone :
             {"", "Z", "z", "+00:00", "-00:00", "+10:00", "-01", "+0100", " EST", "EST",
              " GMT+0100", " GMT+00:00", "-01:00 (Azores)", "-01:00 (00:00)"}) {
          values.emplace_back(std::string(date) + gap + time + zone);
        }
      }
    }
  }
  Tally tally;
  int day = 0;
  for_each_round(14, [&](std::mt19937_64& random) {
    std::ranges::shuffle(values, random);
    const std::string source = (day % 2 == 0 ? "%w " : "!%w ") + std::to_string(day / 2 % 7);
    day++;
    compare_on(random, source, values, ColumnGenerator(random).text(values), tally);
  });
  EXPECT_GT(tally.mixed, tally.compared / 3);
}

TEST(FastPaths, AnswerAlikeBeforeAndAfterTheDefaultTierCompiles) {
  const std::pair<const char*, std::array<const char*, 3>> cases[] = {
      {"> 1234567890", {"1234567890.5", "1234567889.5", "1e10"}},
      {"@s ^120", {"120.0.6099", "119.10.100", "v120.1.1"}},
      {"%d 2", {"2020-01-01T23:00:00-02:00", "2020-01-02T23:00:00-02:00", "Jan 2 2020"}}};
  for (const auto& [source, texts] : cases) {
    SCOPED_TRACE(source);
    Values<std::string> values(30'000);
    for (size_t row = 0; row < values.size(); row++) values[row] = texts[row % texts.size()];
    const Array data = strings(values, "u");
    predjit::Evaluator evaluator =
        predjit::Predicate(source, options_for("text", PREDJIT_TIER_AUTO)).bind(data.schema());
    const std::vector<uint8_t> selection(values.size() / 8, 0x11);
    const int64_t expected = 5'000;
    ASSERT_EQ(evaluator.count(data.array(), selection.data()), expected);
    EXPECT_EQ(predjit_compile_seconds(evaluator.get()), 0);
    predjit_expect_rows(evaluator.get(), int64_t{1} << 40);
    EXPECT_EQ(evaluator.count(data.array(), selection.data()), expected);
    EXPECT_GT(predjit_compile_seconds(evaluator.get()), 0);
  }
}

}  // namespace
}  // namespace pj::testing
