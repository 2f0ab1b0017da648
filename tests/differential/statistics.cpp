// A block that its statistics rule out has no match, and no row error.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "tests/differential/tiers.hpp"

namespace pj::testing {
namespace {

using Forms = std::vector<std::string>;

// A letter after a # stands for any of its forms. Those of a small letter name no column.
const std::map<char, Forms>& grammar() {
  static const std::map<char, Forms> forms{
      {'o', {"<", "<=", ">", ">=", "<>", "="}},
      {'c', {"<", "<=", ">", ">=", "!=", "=="}},
      {'k',
       {"0", "1", "-1", "2", "-7", "100", "0.1", "2.5", "2147483647", "9223372036854775807",
        "9223372036854775808.0", "18446744073709551615.0", "1e308"}},
      {'q', {"''", "'a'", "'ab'", "'abc'", "'abcd'", "'abd'", "'b'", "'é'", "'7'"}},
      {'p', {"'a%'", "'ab%'", "'abcd%'", "'é%'", "'%b'", "'a_c%'", "'A%'"}},
      {'t',
       {"DATE '1970-01-01'", "DATE '2024-02-29'", "TIMESTAMP '2023-12-31 23:30'",
        "TIMESTAMPTZ '2024-01-01 00:00+01'"}},
      {'F', {"i", "u", "x", "f", "dec"}},
      {'N',
       {"#F",
        "#F",
        "#F",
        "#F",
        "#F",
        "#F",
        "(#N + #k)",
        "(#k - #N)",
        "(#N * #F)",
        "(#N / #k)",
        "(#k // #N)",
        "(- #N)",
        "abs(#N)",
        "floor(#N)",
        "round(#N, -1)",
        "#N::integer",
        "#N::double",
        "TRY_CAST(#N AS smallint)",
        "coalesce(#N, #k)",
        "year(#T)",
        "hour(#T)",
        "s::integer",
        "CASE WHEN #B THEN #N ELSE #k END"}},
      {'T',
       {"d", "ts", "d", "ts", "#T::date", "(#T + INTERVAL 1 MONTH)", "date_trunc('month', #T)",
        "(ts AT TIME ZONE 'Pacific/Apia')"}},
      {'B',
       {"#N #o #k",
        "#N #o #k",
        "#N #o #N",
        "#N BETWEEN #k AND #k",
        "#N IN (#k, #k, #k, #k, #k)",
        "#N NOT IN (#k, #k)",
        "#N IS NULL",
        "#N = 'NaN'::double",
        "s #o #q",
        "s LIKE #p",
        "s ILIKE #p",
        "s IN (#q, #q, #q, #q, #q)",
        "lower(s) #o #q",
        "#T #o #t",
        "b",
        "(NOT #B)",
        "(NOT #B)",
        "(#B AND #B)",
        "(#B OR #B)",
        "(#B) IS NOT TRUE"}},
      {'M', {"#F", "#F", "#F", "(#M + #k)", "(#M * #F)", "(#k / #M)", "-#F"}},
      {'E',
       {"#M #c #k", "#M #c #k", "#M #c #M", "s #c #q", "property::exists('#F')", "not (#E)",
        "(#E and #E)", "(#E or #E)"}},
      {'C', {"$#F #c #k", "$s #c #k", "$s #c ab", "$AND[#C, #C]", "$NOT[#C]"}},
      {'X', {"> #k", "< #k", "= #k", "! > #k", "^ ab", "= abc", "> ab"}}};
  return forms;
}

std::string expanded(std::mt19937_64& random, char symbol) {
  const Forms& forms = grammar().at(symbol);
  const std::string& form = forms[random() % forms.size()];
  std::string text;
  for (size_t i = 0; i < form.size(); i++)
    text += form[i] == '#' ? expanded(random, form[++i]) : std::string(1, form[i]);
  return text;
}

class Block {
 public:
  explicit Block(std::mt19937_64& random) : random_(random) {
    constexpr uint64_t half = uint64_t{1} << 63;
    constexpr int64_t new_year = 1'704'067'200'000'000;
    constexpr int64_t hour = 3'600'000'000;
    add_numbers<int32_t>("i", "i", {INT32_MIN, -7, -1, 0, 1, 2, 100, 40'000, INT32_MAX});
    add_numbers<uint64_t>("u", "L", {0, 1, 2, 100, half - 1, half, half + 1, UINT64_MAX});
    add_numbers<double>("x", "g", {-HUGE_VAL, -1e308, -7, -0.0, 0, 0.1, 2.5, 1e308, HUGE_VAL});
    add_numbers<float>("f", "f", {-HUGE_VALF, -1, 0, 0.1F, 1, 2.5, 3e38F});
    add_numbers<int64_t>("dec", "d:12,2,64", {-700, -1, 0, 10, 100, 250, 999'999'999'999});
    add_numbers<int32_t>("d", "tdD", {-719'162, -1, 0, 19'722, 19'723, 19'753, 19'782, 2'932'896});
    add_numbers<int64_t>("ts", "tsu:UTC",
                         {-1, 0, new_year - 14 * hour, new_year - hour, new_year - 1, new_year,
                          new_year + 1'400 * hour});
    add<bool>("b", {false, true}, booleans);
    add<std::string>("s", {"", "7", "A", "a", "ab", "abc", "abcd", "abcde", "abd", "b", "é", "éa"},
                     [](const Values<std::string>& values) { return strings(values); });
  }

  static constexpr int64_t length = 24;
  std::vector<std::pair<std::string, Array>> columns;
  std::vector<std::pair<std::string, Array>> bounds;
  std::vector<int64_t> null_counts;
  std::vector<int64_t> nan_counts;

 private:
  bool one_in(uint64_t count) { return random_() % count == 0; }

  template <typename Value>
  void add_numbers(const char* name, const char* format, const std::vector<Value>& ascending) {
    add<Value>(name, ascending,
               [&](const Values<Value>& values) { return numbers(format, values); });
  }

  template <typename Value>
  void add(const char* name, const std::vector<Value>& ascending, const auto& make_array) {
    const size_t first = random_() % ascending.size();
    const size_t count = std::min<size_t>(1 + random_() % 4, ascending.size() - first);
    const uint64_t nulls_in_four = one_in(2) ? 0 : random_() % 5;
    Values<Value> values(length);
    for (std::optional<Value>& value : values) {
      if (random_() % 4 >= nulls_in_four) value = ascending[first + random_() % count];
    }
    int64_t nans = 0;
    if constexpr (std::is_floating_point_v<Value>) {
      nans = one_in(3) ? 1 : 0;
      if (nans > 0) values[0] = NAN;
    }
    Values<Value> ends{ascending[first], ascending[first + count - 1]};
    for (std::optional<Value>& end : ends) {
      if constexpr (std::is_same_v<Value, std::string>) {
        if (end && one_in(2)) end = end->substr(0, 1 + random_() % 3);
      }
      if constexpr (std::is_floating_point_v<Value>) {
        if (one_in(20)) end = NAN;
      }
      if (one_in(20)) end.reset();
    }
    columns.emplace_back(name, make_array(values));
    bounds.emplace_back(name, make_array(ends));
    null_counts.push_back(one_in(8) ? -1 : std::ranges::count(values, std::optional<Value>()));
    nan_counts.push_back(one_in(4) ? -1 : nans);
  }

  std::mt19937_64& random_;
};

void check_blocks(const char* dialect, char symbol, const Forms& subjects = {}) {
  int64_t tried = 0;
  int64_t ruled_out = 0;
  for_each_round(100, [&](std::mt19937_64& random) {
    const Block block(random);
    const Array rows = table(block.columns);
    const Array bounds = table(block.bounds);
    const predjit_block known{sizeof known, Block::length, &bounds.array(),
                              block.null_counts.data(), block.nan_counts.data()};
    for (int i = 0; i < 60; i++) {
      const std::string source = expanded(random, symbol);
      predjit::Options options = options_for(dialect, PREDJIT_TIER_INTERPRET);
      if (!subjects.empty()) options.column = subjects[random() % subjects.size()].c_str();
      if (random() % 4 == 0) options.zone = "Europe/Berlin";
      predjit::Evaluator reference = predjit::Predicate(source, options).bind(rows.schema());
      options.tier = random() % 4 == 0 ? PREDJIT_TIER_INTERPRET : PREDJIT_TIER_PREBUILT;
      tried++;
      if (predjit::Predicate(source, options).bind(bounds.schema()).may_match(known)) continue;
      ruled_out++;
      SCOPED_TRACE(source);
      ASSERT_NO_THROW(ASSERT_EQ(reference.count(rows.array()), 0));
    }
  });
  EXPECT_GT(ruled_out, tried / 20) << "of " << tried;
}

TEST(Statistics, NeverRuleOutAMatchOrAnErrorOfSql) { check_blocks("sql", 'B'); }
TEST(Statistics, NeverRuleOutAMatchOrAnErrorOfExpr) { check_blocks("expr", 'E'); }
TEST(Statistics, NeverRuleOutAMatchOfCompare) { check_blocks("compare", 'C'); }
TEST(Statistics, NeverRuleOutAMatchOfText) { check_blocks("text", 'X', {"i", "u", "x", "s"}); }

}  // namespace
}  // namespace pj::testing
