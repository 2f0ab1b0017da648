#include "tests/differential/tiers.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdlib>

namespace pj::testing {
namespace {

int setting(const char* name, int usual) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::stoi(text) : usual;
}

enum class Call : uint8_t { Filter, Masks, Evaluate, Json };

// What one tier made of each row, and the error that ended the call.
struct Results {
  std::vector<std::string> rows;
  std::string error;
  int64_t matches = 0;
};

std::string value_at(const predjit::Column& column, size_t row) {
  const auto bit = [&](int buffer) {
    return static_cast<const uint8_t*>(column.array.buffers[buffer])[row / 8] >> row % 8 & 1;
  };
  const std::string format = column.schema.format;
  const void* values = column.array.buffers[1];
  if (bit(0) == 0) return "null";
  if (format == "b") return bit(1) != 0 ? "true" : "false";
  if (format == "i") return std::to_string(static_cast<const int32_t*>(values)[row]);
  const auto* words = static_cast<const int64_t*>(values) + row;
  if (format[0] == 'd') return std::to_string(words[row + 1]) + ":" + std::to_string(words[row]);
  if (format == "U")
    return {static_cast<const char*>(column.array.buffers[2]) + words[0],
            static_cast<size_t>(words[1] - words[0])};
  if (format != "g") return std::to_string(words[0]);
  const double real = static_cast<const double*>(values)[row];
  return real != real ? "NaN" : std::to_string(real) + " with bits " + std::to_string(words[0]);
}

Results run(predjit::Evaluator& evaluator, const Array& data, const uint8_t* selection, Call call) {
  Results results;
  results.rows.resize(data.length());
  try {
    if (call == Call::Filter) {
      const std::vector<uint8_t> mask = evaluator.mask(data.array(), selection);
      std::vector<int64_t> masked;
      for (int64_t row = 0; row < data.length(); row++) {
        if ((mask[row / 8] >> row % 8 & 1) != 0) masked.push_back(row);
      }
      for (const int64_t row : masked) results.rows[row] = "matches";
      results.matches = evaluator.count(data.array(), selection);
      EXPECT_EQ(results.matches, std::ssize(masked));
      EXPECT_EQ(evaluator.indices(data.array(), selection), masked);
    } else if (call == Call::Masks) {
      std::vector<uint8_t> truths((data.length() + 7) / 8, 0xff);
      std::vector<uint8_t> nulls = truths;
      evaluator.masks(data.array(), selection, truths.data(), nulls.data());
      for (int64_t row = 0; row < data.length(); row++) {
        if ((truths[row / 8] >> row % 8 & 1) != 0) results.rows[row] += "true";
        if ((nulls[row / 8] >> row % 8 & 1) != 0) results.rows[row] += "null";
      }
      results.matches = std::ranges::count(results.rows, "true");
    } else {
      const predjit::Column column = call == Call::Json
                                         ? evaluator.evaluate_json(data.array(), selection)
                                         : evaluator.evaluate(data.array(), selection);
      for (size_t row = 0; row < results.rows.size(); row++)
        results.rows[row] = value_at(column, row);
      results.matches = std::ranges::count(results.rows, "true");
    }
    for (const int64_t row : evaluator.skipped()) results.rows[row] += " skipped";
  } catch (const predjit::Error& error) {
    EXPECT_EQ(error.code(), PREDJIT_ROW_ERROR) << error.what();
    results.error = error.what();
  }
  return results;
}

}  // namespace

void for_each_round(int usual_rounds, const std::function<void(std::mt19937_64&)>& round) {
  const int first = setting("PREDJIT_TEST_SEED", 1);
  for (int seed = first; seed < first + setting("PREDJIT_TEST_ROUNDS", usual_rounds); seed++) {
    SCOPED_TRACE("PREDJIT_TEST_SEED=" + std::to_string(seed));
    std::mt19937_64 random(seed);
    guard_before = seed % 2 == 0;
    round(random);
    if (::testing::Test::HasFailure()) return;
  }
}

size_t awkward_length(std::mt19937_64& random) {
  constexpr size_t edges[] = {1, 8, 16, 64, 128, 300, 300, 600, 1024, 1024, 2048};
  return edges[random() % std::size(edges)] + random() % 3 - 1;
}

void compare_tiers(std::mt19937_64& random, const std::string& source, predjit::Options options,
                   const Array& data, const std::function<std::string(size_t)>& describe,
                   Tally& tally) {
  constexpr int64_t some_day = 1'700'000'000'000'000;
  constexpr predjit_cpu caps[] = {PREDJIT_CPU_HOST, PREDJIT_CPU_HOST, PREDJIT_CPU_AVX2,
                                  PREDJIT_CPU_BASELINE};
  options.cpu = caps[random() % std::size(caps)];
  if (random() % 4 == 0) options.zone = "Europe/Berlin";
  SCOPED_TRACE(options.zone != nullptr ? options.zone : "UTC");
  SCOPED_TRACE(::testing::PrintToString(source) + " with cpu " + std::to_string(options.cpu) +
               " and flags " + std::to_string(options.flags));
  const uint64_t neutral_flags =
      (random() % 4 == 0 ? PREDJIT_WATCH_ROWS : 0) | (random() % 8 == 0 ? PREDJIT_NO_OVERREAD : 0);
  SCOPED_TRACE("and beyond the reference " + std::to_string(neutral_flags));
  std::vector<predjit::Evaluator> tiers;
  try {
    for (const predjit_tier tier :
         {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT, PREDJIT_TIER_PREBUILT}) {
      options.tier = tier;
      // These two must change no answer, so the reference goes without them.
      if (tier == PREDJIT_TIER_JIT) options.flags |= neutral_flags;
      tiers.push_back(predjit::Predicate(source, options).bind(data.schema()));
    }
  } catch (const predjit::Error& error) {
    EXPECT_EQ(error.code(), PREDJIT_BAD_EXPRESSION) << error.what();
    EXPECT_TRUE(tiers.empty());
    tally.refused++;
    return;
  }
  tally.compared++;

  std::vector<uint8_t> bits((data.length() + 7) / 8);
  const int sparseness = static_cast<int>(random() % 5);
  for (uint8_t& byte : bits) {
    byte = static_cast<uint8_t>(random());
    for (int i = 0; i < sparseness; i++) byte &= random();
  }
  Array holder("n", 0);
  const auto* selected = reinterpret_cast<const uint8_t*>(holder.hold(bits.data(), bits.size()));
  const bool is_test = predjit_result_type(tiers[0].get()) == PREDJIT_BOOLEAN;
  const Call call = is_test && random() % 4 != 0 ? (random() % 4 != 0 ? Call::Filter : Call::Masks)
                    : random() % 2 == 0          ? Call::Evaluate
                                                 : Call::Json;
  for (const uint8_t* selection : {static_cast<const uint8_t*>(nullptr), selected}) {
    const auto now = static_cast<int64_t>(some_day + random() % some_day);
    for (predjit::Evaluator& tier : tiers) tier.set_now(now);
    const Results expected = run(tiers[0], data, selection, call);
    for (size_t tier = 1; tier < tiers.size(); tier++) {
      SCOPED_TRACE(tier == 1 ? "the jit tier" : "the prebuilt tier");
      const Results actual = run(tiers[tier], data, selection, call);
      ASSERT_EQ(actual.error, expected.error);
      for (size_t row = 0; row < expected.rows.size(); row++) {
        ASSERT_EQ(actual.rows[row], expected.rows[row])
            << "row " << row << " of " << data.length()
            << (selection != nullptr ? ", selected: " : ": ") << describe(row);
      }
    }
    if (selection != nullptr) continue;
    tally.mixed += expected.matches > 0 && expected.matches < data.length() ? 1 : 0;
    tally.with_row_errors += !expected.error.empty() || !tiers[0].skipped().empty() ? 1 : 0;
  }
  if (predjit_never_matches(tiers[1].get())) {
    tally.never_matching++;
    EXPECT_EQ(run(tiers[0], data, nullptr, Call::Filter).matches, 0)
        << "it was said never to match";
  }
  EXPECT_EQ(predjit_compile_seconds(tiers[0].get()), 0);
  EXPECT_GT(predjit_compile_seconds(tiers[1].get()), 0);
  EXPECT_EQ(predjit_compile_seconds(tiers[2].get()), 0);
}

}  // namespace pj::testing
