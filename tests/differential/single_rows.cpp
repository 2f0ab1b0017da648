// The interface for single rows, whose native code reads beyond a text where its page allows.
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/differential/tiers.hpp"
#include "tests/support/generators/compare.hpp"
#include "tests/support/generators/expr.hpp"
#include "tests/support/generators/shape.hpp"
#include "tests/support/generators/sql.hpp"
#include "tests/support/generators/text.hpp"

namespace pj::testing {
namespace {

using Row = std::vector<predjit_value>;

// Texts at any distance from a page that faults, among bytes that could continue them.
class Surroundings {
 public:
  explicit Surroundings(TextGenerator& texts) : texts_(texts) {}

  predjit_value place(const std::string& text, predjit_type type = PREDJIT_STRING) {
    constexpr size_t beyond_any_reach = 260;
    std::string near;
    const size_t distance = texts_.below(texts_.one_in(3) ? 20 : beyond_any_reach);
    while (near.size() < distance) near += texts_.one_in(2) ? text + "1" : "7.\xc5";
    near.resize(distance);
    const std::string all = near + text + near;
    const char* start = memory_.hold(all.data(), all.size()) + distance;
    return {.type = type, .as = {.text = {start, text.size()}}};
  }

 private:
  TextGenerator& texts_;
  Array memory_{"n", 0};
};

std::string describe(const predjit_value& value) {
  const std::string type = std::to_string(value.type) + ":";
  if (value.type == PREDJIT_NULL) return "null";
  if (value.type == PREDJIT_DOUBLE && value.as.real != value.as.real) return "NaN";
  if (value.type != PREDJIT_STRING && value.type != PREDJIT_JSON) {
    return type + std::to_string(value.as.integer);
  }
  return type + ::testing::PrintToString(std::string(value.as.text.data, value.as.text.size));
}

std::string describe(const Row& row) {
  std::string text;
  for (const predjit_value& value : row) text += describe(value) + " ";
  return text;
}

std::string outcome(predjit::Evaluator& evaluator, const Row& row, bool filters) {
  try {
    if (filters) return evaluator.match_row(row.data()) ? "matches" : "does not match";
    return describe(evaluator.evaluate_row(row.data()));
  } catch (const predjit::Error& error) {
    EXPECT_EQ(error.code(), PREDJIT_ROW_ERROR) << error.what();
    return error.what();
  }
}

struct RowTally : Tally {
  int64_t with_vectors = 0;
};

void compare_rows(std::mt19937_64& random, const std::string& source, predjit::Options options,
                  const std::vector<predjit_field>& fields, const std::vector<Row>& rows,
                  RowTally& tally) {
  options.cpu = static_cast<predjit_cpu>(random() % 3);
  SCOPED_TRACE(::testing::PrintToString(source) + " with cpu " + std::to_string(options.cpu));
  std::vector<predjit::Evaluator> tiers;
  try {
    for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
      options.tier = tier;
      tiers.push_back(predjit::Predicate(source, options).bind_row(fields));
      tiers.back().set_now(1'700'000'000'000'000);
    }
  } catch (const predjit::Error& error) {
    EXPECT_EQ(error.code(), PREDJIT_BAD_EXPRESSION) << error.what();
    tally.refused++;
    return;
  }
  const bool filters = predjit_result_type(tiers[0].get()) == PREDJIT_BOOLEAN && random() % 2 == 0;
  std::vector<std::string> outcomes;
  for (const Row& row : rows) {
    outcomes.push_back(outcome(tiers[0], row, filters));
    ASSERT_EQ(outcome(tiers[1], row, filters), outcomes.back()) << describe(row);
    ASSERT_EQ(tiers[1].skipped().size(), tiers[0].skipped().size()) << describe(row);
  }
  tally.compared++;
  tally.mixed += std::ranges::count(outcomes, outcomes[0]) < std::ssize(rows) ? 1 : 0;
  const bool has_vectors = tiers[1].explain(PREDJIT_LISTING_LLVM).find(" x i") != std::string::npos;
  tally.with_vectors += has_vectors ? 1 : 0;
}

// A value of that type or, for PREDJIT_ANY, mostly text.
predjit_value random_value(predjit_type type, TextGenerator& texts, TextGenerator::Kind kind,
                           Surroundings& surroundings) {
  if (texts.one_in(12)) return {};
  if (type == PREDJIT_ANY) {
    type = texts.one_in(4) ? static_cast<predjit_type>(1 + texts.below(PREDJIT_DOUBLE))
                           : PREDJIT_STRING;
  }
  const auto small = static_cast<int64_t>(texts.below(14)) - 3;
  switch (type) {
    case PREDJIT_STRING:
      return surroundings.place(texts.subject(kind));
    case PREDJIT_JSON: {
      constexpr const char* documents[] = {R"({"age": 3, "name": "ab"})", R"([1, 2])", R"("ab")",
                                           R"(["a", "k"])", "7"};
      return surroundings.place(documents[texts.below(std::size(documents))], PREDJIT_JSON);
    }
    case PREDJIT_BOOLEAN:
      return {type, {small & 1}};
    case PREDJIT_DOUBLE:
      return {.type = type, .as = {.real = static_cast<double>(small) / 2}};
    case PREDJIT_DATETIME:
      return {type, {PREDJIT_TICKS_AT_UNIX_EPOCH + small * (int64_t{1} << 50)}};
    default:
      return {type, {small}};
  }
}

TEST(SingleRows, AgreeOnText) {
  RowTally tally;
  for_each_round(100, [&](std::mt19937_64& random) {
    TextGenerator texts(random);
    Surroundings surroundings(texts);
    const auto kind = static_cast<TextGenerator::Kind>(
        texts.one_in(3) ? 0 : texts.below(TextGenerator::kind_count));
    const predjit_type type = texts.one_in(2) ? PREDJIT_STRING : PREDJIT_ANY;
    std::vector<Row> rows(300);
    std::vector<std::string> samples{"a"};
    for (Row& row : rows) {
      row = {random_value(type, texts, kind, surroundings)};
      if (row[0].type == PREDJIT_STRING)
        samples.emplace_back(row[0].as.text.data, row[0].as.text.size);
    }
    for (int i = 0; i < 4 && !HasFailure(); i++) {
      constexpr uint64_t locales[] = {PREDJIT_DECIMAL_COMMA, PREDJIT_GROUPED_DIGITS,
                                      PREDJIT_DAY_FIRST};
      const uint64_t flags = texts.one_in(8) ? locales[texts.below(3)] : 0;
      compare_rows(random, texts.expression(kind, samples),
                   options_for("text", PREDJIT_TIER_JIT, flags), {{nullptr, type}}, rows, tally);
    }
  });
  EXPECT_GT(tally.mixed, tally.compared / 2);
  EXPECT_GT(tally.with_vectors, tally.compared / 2);
}

void compare_on_fields(const char* dialect,
                       const std::function<std::string(std::mt19937_64&)>& generate) {
  RowTally tally;
  for_each_round(20, [&](std::mt19937_64& random) {
    std::vector<predjit_field> fields{
        {"i", PREDJIT_INT},      {"j", PREDJIT_INT},       {"l", PREDJIT_LONG},
        {"m", PREDJIT_LONG},     {"u", PREDJIT_LONG},      {"x", PREDJIT_DOUBLE},
        {"y", PREDJIT_DOUBLE},   {"f", PREDJIT_DOUBLE},    {"b", PREDJIT_BOOLEAN},
        {"c", PREDJIT_BOOLEAN},  {"s", PREDJIT_STRING},    {"t", PREDJIT_STRING},
        {"d", PREDJIT_DATE},     {"ts", PREDJIT_DATETIME}, {"dur", PREDJIT_TIMESPAN},
        {"dec", PREDJIT_DOUBLE}, {"nums", PREDJIT_JSON},   {"tags", PREDJIT_JSON},
        {"user", PREDJIT_JSON},  {"items", PREDJIT_JSON},  {"grid", PREDJIT_JSON},
        {"attrs", PREDJIT_JSON}};
    TextGenerator texts(random);
    Surroundings surroundings(texts);
    // Without JSON a row needs no preparing, and takes the evaluator's shortest way.
    const bool has_json = texts.one_in(2);
    for (predjit_field& field : fields) {
      if (texts.one_in(3) || (field.type == PREDJIT_JSON && !has_json)) field.type = PREDJIT_ANY;
    }
    std::vector<Row> rows(100);
    for (Row& row : rows) {
      for (const predjit_field& field : fields) {
        const auto kind = static_cast<TextGenerator::Kind>(texts.below(TextGenerator::versions));
        row.push_back(random_value(field.type, texts, kind, surroundings));
      }
    }
    for (int i = 0; i < 10 && !::testing::Test::HasFailure(); i++) {
      const uint64_t flags = (texts.one_in(3) ? PREDJIT_SKIP_ROW_ERRORS : 0) |
                             (texts.one_in(4) ? PREDJIT_UNTYPED_CELLS : 0);
      compare_rows(random, generate(random), options_for(dialect, PREDJIT_TIER_JIT, flags), fields,
                   rows, tally);
    }
  });
  EXPECT_GT(tally.compared, tally.refused);
  EXPECT_GT(tally.mixed, tally.compared / 10);
  EXPECT_GT(tally.with_vectors, 0);
}

TEST(SingleRows, AgreeOnExpr) {
  compare_on_fields("expr",
                    [](std::mt19937_64& random) { return random_expr(random, random() % 4 != 0); });
}

TEST(SingleRows, AgreeOnSql) { compare_on_fields("sql", random_sql); }

TEST(SingleRows, AgreeOnCompare) { compare_on_fields("compare", random_compare); }

TEST(SingleRows, AgreeOnShape) { compare_on_fields("shape", random_shape); }

}  // namespace
}  // namespace pj::testing
