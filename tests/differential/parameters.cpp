// A parameter acts as its literal does, however often it changes between batches.
#include <gtest/gtest.h>

#include "tests/differential/columns.hpp"
#include "tests/differential/tiers.hpp"
#include "tests/support/generators/sql.hpp"

namespace pj::testing {
namespace {

// The matching rows, then -1, then the skipped ones.
std::vector<int64_t> answers_of(predjit::Evaluator& evaluator, const Array& data) {
  evaluator.set_now(0);
  std::vector<int64_t> rows = evaluator.indices(data.array());
  rows.push_back(-1);
  for (const int64_t row : evaluator.skipped()) rows.push_back(row);
  return rows;
}

struct Drawn {
  explicit Drawn(std::mt19937_64& random)
      : number(static_cast<int64_t>(random() % 12) - 2),
        text(random_sql_value(random, random() % 2 == 0 ? 'Q' : 'P', 0)) {
    for (size_t count = 1 + random() % 40; list.size() < count;)
      list.push_back({PREDJIT_LONG, {.integer = static_cast<int64_t>(random() % 60) - 5}});
  }

  [[nodiscard]] std::string written_into(std::string source) const {
    std::string listed;
    for (const predjit_value& item : list)
      listed += (listed.empty() ? "(" : ", ") + std::to_string(item.as.integer);
    source.replace(source.find(":number"), sizeof ":number" - 1, std::to_string(number));
    source.replace(source.find(":list"), sizeof ":list" - 1, listed + ")");
    return source.replace(source.find(":text"), sizeof ":text" - 1, text);
  }

  void give_to(predjit::Evaluator& evaluator) const {
    using predjit::Parameters;
    const predjit_value given_number{PREDJIT_LONG, {.integer = number}};
    const predjit_value given_text{PREDJIT_STRING, {.text = {&text[1], text.size() - 2}}};
    evaluator.set_parameters({Parameters::value("number", given_number),
                              Parameters::value("text", given_text),
                              Parameters::list("list", list)});
  }

  int64_t number;
  std::string text;  // in quotes
  std::vector<predjit_value> list;
};

TEST(Parameters, ActAsLiteralsFromBatchToBatch) {
  int changes = 0;
  int batches = 0;
  for_each_round(60, [&](std::mt19937_64& random) {
    const auto any = [&](char type) { return random_sql_value(random, type, 1); };
    const auto joint = [&] { return random() % 2 == 0 ? " AND " : " OR "; };
    std::string source = any('N');
    for (const std::string& part :
         {" " + any('O') + " :number", joint() + any('I'), std::string(" IN :list"),
          joint() + any('S'), std::string(random() % 2 == 0 ? " LIKE :text" : " < :text")}) {
      source += part;
    }
    SCOPED_TRACE(source);
    const Array data = ColumnGenerator(random).row(awkward_length(random));
    predjit::Options options = options_for("sql", PREDJIT_TIER_PREBUILT, PREDJIT_SKIP_ROW_ERRORS);
    options.cpu =
        std::array{PREDJIT_CPU_HOST, PREDJIT_CPU_AVX2, PREDJIT_CPU_BASELINE}[random() % 3];
    try {
      predjit::Evaluator evaluator = predjit::Predicate(source, options).bind(data.schema());
      options.tier = PREDJIT_TIER_INTERPRET;
      std::vector<int64_t> last;
      for (int batch = 0; batch < 4; batch++, batches++) {
        const Drawn values(random);
        const std::string written = values.written_into(source);
        predjit::Evaluator reference = predjit::Predicate(written, options).bind(data.schema());
        values.give_to(evaluator);
        const std::vector<int64_t> expected = answers_of(reference, data);
        ASSERT_EQ(answers_of(evaluator, data), expected) << written;
        changes += std::exchange(last, expected) != expected && batch > 0 ? 1 : 0;
      }
    } catch (const predjit::Error& error) {
      EXPECT_EQ(error.code(), PREDJIT_BAD_EXPRESSION) << error.what();
    }
  });
  EXPECT_GT(changes, batches / 5);
}

}  // namespace
}  // namespace pj::testing
