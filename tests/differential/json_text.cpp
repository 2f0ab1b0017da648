// JSON text in a column. Its rows are written alike, with keys that are missing, moved or repeated,
// and a few are damaged.
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/differential/columns.hpp"
#include "tests/differential/tiers.hpp"

namespace pj::testing {
namespace {

class JsonWriter {
 public:
  explicit JsonWriter(std::mt19937_64& random)
      : random_(random), space_(one_of({"", " ", "\n\t"})), rarity_(size_t{3} << random() % 6) {}

  std::string row() {
    std::string text = is_rare() ? value(2) : object(2);
    if (is_rare())
      text[random_() % text.size()] = *one_of({"\"", "\\", "}", ",", "0", "\x01", "\xc3"});
    if (is_rare()) text.resize(random_() % (text.size() + 1));
    return is_rare() ? space_ + text + one_of({" ", "}", "1"}) : text;
  }

 private:
  const char* one_of(std::initializer_list<const char*> items) {
    return items.begin()[random_() % items.size()];
  }
  bool is_rare() { return random_() % rarity_ == 0; }

  std::string value(int depth) {
    if (depth > 0 && random_() % 6 == 0)
      return random_() % 2 == 0 ? object(depth - 1) : list(depth);
    if (random_() % 8 == 0) return '"' + std::string(random_() % 90, 'x') + '"';
    if (is_rare())
      return one_of({"-0", "1E+2", "1e400", "12345678901234567890123456789012345", "01", "1.", "-",
                     R"("\u0078")", R"("a\"\\")", R"("\ud800")", R"("\x")", "\"é\"", "nul"});
    return one_of({"1", "7", "-2.5", "true", "false", "null", R"("x")", R"("7")", R"("")"});
  }

  std::string list(int depth) {
    std::string text = "[";
    for (size_t left = random_() % 4; left > 0; left--)
      text += value(depth - 1) + (left > 1 ? "," + space_ : "");
    return text + "]";
  }

  std::string object(int depth) {
    std::vector<std::string> keys{"a", "other", "b", "c", "list"};
    if (is_rare()) keys.emplace_back(one_of({"a", "A", "\\u0061", "b.c", "", "é"}));
    if (is_rare()) keys.emplace_back(random_() % 60, 'k');
    if (is_rare()) std::ranges::shuffle(keys, random_);
    std::erase_if(keys, [&](const std::string&) { return is_rare(); });
    std::string text = "{";
    for (const std::string& key : keys) {
      text += (text.size() > 1 ? "," + space_ + '"' : "\"") + key + "\":" + space_;
      text += depth == 0 || is_rare() ? value(depth)
              : key == "b"            ? object(depth - 1)
              : key == "list"         ? list(depth)
                                      : value(0);
    }
    return text + "}";
  }

  std::mt19937_64& random_;
  std::string space_;
  size_t rarity_;
};

TEST(JsonText, TiersAgreeOnItsFields) {
  const std::pair<const char*, const char*> sources[] = {
      {"sql", "a > 1"},
      {"sql", "b.c = 'x' OR b.b.a IS NULL"},
      {"sql", "A = 'x' AND list[1] > 0"},
      {"sql", "b.a"},
      {"sql", "list"},
      {"expr", "a == 7 or b.c == 'x'"},
      {"compare", "$OR[$b.c == x, $a > 1]"},
      {"shape", "{'a': >1, 'b': {'c': 'x'}}"},
      {"shape", "{'list': matchAny: {'a': 7}}"},
      {"shape", "{'list': matchAny: 'x'}"},
      {"shape", "{'list': matchAll: !7}"},
      {"shape", "{'list': matchAny: matchAny: >1}"},
      {"shape", "{'c': empty}"}};
  Tally tally;
  for_each_round(60, [&](std::mt19937_64& random) {
    JsonWriter writer(random);
    Values<std::string> values(awkward_length(random));
    for (std::optional<std::string>& value : values) {
      if (random() % 30 != 0) value = writer.row();
    }
    const Array data = ColumnGenerator(random).text(values);
    for (int i = 0; i < 3; i++) {
      const auto [dialect, source] = sources[random() % std::size(sources)];
      compare_tiers(
          random, source,
          options_for(dialect, PREDJIT_TIER_JIT, PREDJIT_SKIP_ROW_ERRORS | PREDJIT_JSON_SUBJECT),
          data, [&](size_t row) { return ::testing::PrintToString(values[row]); }, tally);
    }
  });
  EXPECT_EQ(tally.refused, 0);
  EXPECT_GT(tally.mixed, tally.compared / 3);
  EXPECT_GT(tally.with_row_errors, 0);
}

}  // namespace
}  // namespace pj::testing
