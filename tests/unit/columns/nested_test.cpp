// The same random data as nested Arrow arrays and as JSON text gets the same answers.
#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <random>

#include "tests/support/generators/compare.hpp"
#include "tests/support/generators/shape.hpp"
#include "tests/support/rows.hpp"

namespace pj::testing {
namespace {

// A column, and each of its rows as JSON.
struct Data {
  Array array;
  std::vector<std::string> json;
};

// Makes a column of so many rows.
using Maker = std::function<Data(size_t)>;

// Every column that it makes has nulls, and is a slice of a longer one.
class RandomData {
 public:
  explicit RandomData(uint64_t seed) : random_(seed) {}

  template <class Value>
  Maker numbers_of(const char* format, const std::vector<Value>& choices) {
    return leaf(
        choices, [=](const Values<Value>& values) { return numbers(format, values); },
        [](Value value) { return std::to_string(value); });
  }

  Maker flags() {
    return leaf<bool>({true, false}, booleans, [](bool value) { return value ? "true" : "false"; });
  }

  Maker texts() {
    return leaf<std::string>(
        {"a", "b", "ab", "é", "", "K", "ask", "bk", "1", "2.0", "1.2.3",
         "a long text about a crab"},
        [](const Values<std::string>& values) { return strings(values); },
        [](const std::string& value) { return '"' + value + '"'; });
  }

  Maker struct_of(const std::vector<std::pair<std::string, Maker>>& fields) {
    return sliced([=, this](size_t rows) {
      std::vector<std::pair<std::string, Array>> arrays;
      std::vector<std::string> json(rows);
      for (const auto& [name, make] : fields) {
        const Data field = make(rows);
        arrays.emplace_back(name, field.array);
        for (size_t row = 0; row < rows; row++) json[row] += ",\"" + name + "\":" + field.json[row];
      }
      std::vector<bool> valid(rows);
      for (size_t row = 0; row < rows; row++) {
        valid[row] = !is_null();
        json[row] = valid[row] ? "{" + json[row].substr(1) + "}" : "null";
      }
      return Data{table(arrays, valid), json};
    });
  }

  // `format` is a list's, or "+m" for `items` that come from entries_of. Null lists have items too.
  Maker list_of(const std::string& format, const Maker& items) {
    return sliced([=, this](size_t rows) {
      const bool is_fixed = format == "+w:2";
      std::vector<size_t> sizes(rows);
      std::vector<bool> valid(rows);
      size_t total = 0;
      for (size_t row = 0; row < rows; row++) {
        total += sizes[row] = is_fixed ? 2 : random_() % 4;
        valid[row] = !is_null();
      }
      const Data flat = items(total);
      Data data{Array(format, rows, valid), {}};
      if (!is_fixed) add_offsets(data.array, sizes, format == "+L");
      data.array.add_child(flat.array.named("item"));
      auto item = flat.json.begin();
      for (size_t row = 0; row < rows; row++) {
        std::string inside;
        for (size_t index = 0; index < sizes[row]; index++)
          inside += (index > 0 ? "," : "") + *item++;
        data.json.push_back(!valid[row]      ? "null"
                            : format == "+m" ? "{" + inside + "}"
                                             : "[" + inside + "]");
      }
      return data;
    });
  }

  // A map's entries, whose keys may repeat. They and their keys are never null.
  Maker entries_of(const Maker& values) {
    return sliced([=, this](size_t rows) {
      Data data = values(rows);
      Values<std::string> keys(rows);
      for (size_t row = 0; row < rows; row++) {
        keys[row] = std::vector{"a", "b", "k", "ab"}[random_() % 4];
        data.json[row] = '"' + *keys[row] + "\":" + data.json[row];
      }
      return Data{table({{"key", strings(keys)}, {"value", data.array}}), data.json};
    });
  }

 private:
  bool is_null() { return random_() % 8 == 0; }

  Maker sliced(const Maker& make) {
    return [=, this](size_t rows) {
      const auto before = static_cast<int64_t>(random_() % 11);
      const auto length = static_cast<int64_t>(rows);
      const Data whole = make(before + rows + 1 + random_() % 3);
      return Data{whole.array.slice(before, length),
                  {whole.json.begin() + before, whole.json.begin() + before + length}};
    };
  }

  template <class Value, class Build, class Print>
  Maker leaf(const std::vector<Value>& choices, Build build, Print print) {
    return sliced([=, this](size_t rows) {
      Values<Value> values(rows);
      std::vector<std::string> json(rows, "null");
      for (size_t row = 0; row < rows; row++) {
        if (is_null()) continue;
        values[row] = choices[random_() % choices.size()];
        json[row] = print(*values[row]);
      }
      return Data{build(values), json};
    });
  }

  std::mt19937_64 random_;
};

Data random_rows(uint64_t seed, const std::string& list_format) {
  RandomData data(seed);
  const Maker ints = data.numbers_of<int32_t>("i", {-1, 0, 1, 2, 3, 5, 8});
  const Maker longs = data.numbers_of<int64_t>("l", {-1, 0, 1, 2, 3, 5, 8, 9007199254740993});
  const Maker doubles = data.numbers_of<double>("g", {-1, 0, 1.5, 2, 2.25, 1e19});
  const Maker user = data.struct_of({{"age", ints}, {"name", data.texts()}});
  return data.struct_of({
      {"i", ints},
      {"j", ints},
      {"l", longs},
      {"m", longs},
      {"u", data.numbers_of<uint64_t>("L", {0, 2, 5, UINT64_MAX})},
      {"x", doubles},
      {"y", doubles},
      {"f", data.numbers_of<float>("f", {-1, 1.5, 2, 8})},
      {"b", data.flags()},
      {"c", data.flags()},
      {"s", data.texts()},
      {"t", data.texts()},
      {"d", data.texts()},  // JSON has no dates
      {"ts", data.texts()},
      {"nums", data.list_of(list_format, longs)},
      {"tags", data.list_of(list_format, data.texts())},
      {"user", user},
      {"items", data.list_of(list_format, user)},
      {"grid", data.list_of("+l", data.list_of(list_format, longs))},
      {"attrs", data.list_of("+m", data.entries_of(longs))},
  })(700);
}

void expect_same_answers(const char* dialect, std::string (*generate)(std::mt19937_64&)) {
  constexpr int sources_for_each_format = 150;
  constexpr int compiled_share = 8;
  std::mt19937_64 random(1);
  int telling = 0;
  for (const char* format : {"+l", "+L", "+w:2"}) {
    guard_before = !guard_before;
    const Data data = random_rows(random(), format);
    const Array json = strings({data.json.begin(), data.json.end()}).as_json();
    for (int round = 0; round < sources_for_each_format; round++) {
      const std::string source = generate(random);
      const auto rows_in = [&](const Array& array, predjit_tier tier) {
        return compile(dialect, source, tier).bind(array.schema()).indices(array.array());
      };
      const std::vector<int64_t> expected = rows_in(json, PREDJIT_TIER_INTERPRET);
      telling += !expected.empty() && expected.size() < data.json.size() ? 1 : 0;
      ASSERT_EQ(rows_in(data.array, PREDJIT_TIER_INTERPRET), expected) << format << " " << source;
      if (round % compiled_share != 0) continue;
      ASSERT_EQ(rows_in(data.array, PREDJIT_TIER_JIT), expected) << format << " " << source;
      ASSERT_EQ(rows_in(json, PREDJIT_TIER_JIT), expected) << source;
    }
  }
  EXPECT_GT(telling, sources_for_each_format);
}

TEST(ArrowAndJson, ShapeAgrees) { expect_same_answers("shape", random_shape); }

TEST(ArrowAndJson, CompareAgrees) { expect_same_answers("compare", random_compare); }

TEST(ArrowAndJson, AMapsKeyGoesByItsTextForm) {
  const Array entries =
      table({{"key", numbers<int32_t>("i", {7, 8})}, {"value", strings({"x", "y"})}});
  const Array rows = table({{"m", lists({1, 1}, entries, "+m")}});
  for (const auto& [dialect, source] : {std::pair("shape", "{'m': {'8': 'y'}}"),
                                        std::pair("compare", R"($m === "{\"8\":\"y\"}")")}) {
    EXPECT_EQ(compile(dialect, source).bind(rows.schema()).indices(rows.array()),
              std::vector<int64_t>{1});
  }
}

TEST(Decimals, BeyondTheirPrecisionKeepTheirValueInJson) {
  const Array rows = table({{"m", numbers<__int128>("d:18,0", {7, __int128{1} << 70})}});
  for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
    predjit::Evaluator evaluator =
        predjit::Predicate("m * 1", options_for("expr", tier)).bind(rows.schema());
    const Values<std::string> texts = texts_of(evaluator.evaluate_json(rows.array()));
    EXPECT_EQ(texts[0], "7");
    EXPECT_EQ(std::stod(texts[1].value_or("0")), 0x1p70);
  }
}

}  // namespace
}  // namespace pj::testing
