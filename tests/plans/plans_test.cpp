// Checks the cases in chosen.txt and decided.txt. Blank lines part the cases, which look like this:
//
//   dialect: expr                the default is text
//   source: a > 1 and s == 'x'
//   column a l: 1 | 2 | null     a name, a format, and cells that repeat; # is the row's number
//   column s u: x | y#           without cells nothing is run
//   And                          the plan
//     Vector 100%                with the share of all rows that each node decides, in tens
//     Vector 30%
//
// A format is Arrow's for text, float32, int32 or 64 bits, or `adjacent-views`, or `json`, or
// `dictionary` of texts, or `list` of numbers with commas between them. A line `call: rows`
// evaluates single rows, `call: json` asks for JSON, and `tier: auto` or `tier: prebuilt` replaces
// the jit tier. `flags:` has predjit_flag values as a number.
#include <gtest/gtest.h>

#include <cmath>
#include <fstream>
#include <map>
#include <regex>
#include <sstream>

#include "tests/support/rows.hpp"

namespace pj::testing {
namespace {

constexpr size_t batch_rows = size_t{40} * 2048;

struct ColumnCase {
  std::string name;
  std::string format;
  std::vector<std::string> cells;
};

struct Case {
  std::map<std::string, std::string> settings{
      {"dialect", "text"}, {"call", "count"}, {"tier", "jit"}, {"flags", "0"}};
  std::vector<ColumnCase> columns;
  std::string plan;
};

std::vector<std::string> split(const std::string& text, const std::string& separator) {
  std::vector<std::string> parts;
  for (size_t at = 0; at < text.size();) {
    const size_t end = std::min(text.find(separator, at), text.size());
    parts.push_back(text.substr(at, end - at));
    at = end + separator.size();
  }
  return parts;
}

Case read_case(const std::string& text) {
  Case found;
  for (const std::string& line : split(text, "\n")) {
    std::smatch parts;
    if (std::regex_match(line, parts, std::regex(R"(column (\w+) (\S+?)(?:: (.*))?)"))) {
      found.columns.push_back({parts[1], parts[2], split(parts[3], " | ")});
    } else if (std::regex_match(line, parts,
                                std::regex("(dialect|source|call|tier|flags): (.*)"))) {
      found.settings[parts[1]] = parts[2];
    } else if (!line.starts_with('#')) {
      found.plan += line + "\n";
    }
  }
  return found;
}

Values<std::string> texts_for(const ColumnCase& column) {
  Values<std::string> texts(column.cells.empty() ? 0 : batch_rows);
  for (size_t row = 0; row < texts.size(); row++) {
    std::string cell = column.cells[row % column.cells.size()];
    if (const size_t at = cell.find('#'); at != std::string::npos)
      cell.replace(at, 1, std::to_string(row));
    if (cell != "null") texts[row] = cell;
  }
  return texts;
}

Array array_for(const ColumnCase& column) {
  const Values<std::string> texts = texts_for(column);
  if (column.format == "dictionary") {
    Values<int32_t> indices(texts.size());
    for (size_t row = 0; row < indices.size(); row++) indices[row] = row % column.cells.size();
    return numbers("i", indices)
        .with_dictionary(strings({column.cells.begin(), column.cells.end()}));
  }
  if (column.format == "json") return strings(texts).as_json();
  if (column.format == "adjacent-views") return strings(texts, "vu", batch_rows);
  if (column.format == "f") {
    Values<float> cells;
    for (const auto& text : texts) cells.emplace_back(std::stof(text.value_or("nan")));
    return numbers("f", cells);
  }
  if (column.format == "i") {
    Values<int32_t> cells;
    for (const auto& text : texts)
      cells.push_back(text ? std::optional(std::stoi(*text)) : std::nullopt);
    return numbers("i", cells);
  }
  const bool is_fixed =
      column.format == "l" || column.format[0] == 't' || column.format.ends_with(",64");
  if (!is_fixed && column.format != "list") return strings(texts, column.format);
  Values<int64_t> items;
  Values<size_t> sizes;
  for (const auto& text : texts) {
    const std::vector<std::string> parts = split(text.value_or(""), ",");
    for (const std::string& part : parts) items.emplace_back(std::stoll(part));
    if (!text && is_fixed) items.emplace_back();
    sizes.emplace_back(parts.size());
  }
  return is_fixed ? numbers(column.format, items) : lists(sizes, numbers("l", items));
}

// The names of the nodes, each with its share of the rows if the listing has counts.
std::string outline(const std::string& listing) {
  std::string text;
  size_t deepest = SIZE_MAX;
  for (const std::string& line : split(listing, "\n")) {
    // The general way behind ShortForms has many steps, which other cases show.
    const size_t indent = line.find_first_not_of(' ');
    if (line[indent] != ';' && indent < deepest)
      deepest = line.substr(indent).starts_with("ShortForms") ? indent + 2 : SIZE_MAX;
    if (line[indent] == ';' ? indent >= 2 && indent - 2 > deepest : indent > deepest) continue;
    std::smatch parts;
    if (std::regex_match(line, parts, std::regex(R"(( *\w\S*) +\d+\.\d+ ns.*)"))) {
      text += parts.str(1) + "\n";
    } else if (std::regex_match(line, parts, std::regex(R"( *; decided (\d+) of \d+ rows)"))) {
      const long tens = std::lround(10 * std::stod(parts[1]) / batch_rows);
      text.insert(text.size() - 1, " " + std::to_string(10 * tens) + "%");
    } else if (line.ends_with("it is compiled:")) {
      text += "and later\n";
    }
  }
  return text;
}

// The answers, and the plan after them.
std::pair<Values<std::string>, std::string> run(const Case& test, predjit_tier tier) {
  const std::string& call = test.settings.at("call");
  const predjit::Predicate predicate =
      compile(test.settings.at("dialect").c_str(), test.settings.at("source"), tier,
              std::stoi(test.settings.at("flags")));
  Values<std::string> answers;
  if (call == "rows") {
    const predjit_field field{test.columns.at(0).name.c_str(), PREDJIT_STRING};
    predjit::Evaluator evaluator = predicate.bind_row({&field, 1});
    for (const auto& text : texts_for(test.columns[0])) {
      const predjit_value value = text ? text_value(*text) : predjit_value{};
      answers.emplace_back(evaluator.match_row(&value) ? "true" : "false");
    }
    return {answers, evaluator.explain(PREDJIT_LISTING_PLAN)};
  }
  std::vector<std::pair<std::string, Array>> fields;
  fields.reserve(test.columns.size());
  for (const ColumnCase& column : test.columns) fields.emplace_back(column.name, array_for(column));
  const Array rows = table(fields);
  predjit::Evaluator evaluator = predicate.bind(rows.schema());
  if (rows.length() > 0 && call == "json") {
    answers = texts_of(evaluator.evaluate_json(rows.array()));
  } else if (rows.length() > 0) {
    for (const int64_t row : evaluator.indices(rows.array()))
      answers.emplace_back(std::to_string(row));
  }
  return {answers, evaluator.explain(PREDJIT_LISTING_PLAN)};
}

void check_file(const std::string& name) {
  const std::map<std::string, predjit_tier> tiers{
      {"auto", PREDJIT_TIER_AUTO}, {"jit", PREDJIT_TIER_JIT}, {"prebuilt", PREDJIT_TIER_PREBUILT}};
  std::stringstream file;
  file << std::ifstream("tests/plans/" + name).rdbuf();
  const std::vector<std::string> cases = split(file.str(), "\n\n");
  ASSERT_GT(cases.size(), 10);
  for (const std::string& text : cases) {
    if (text.find("source: ") == std::string::npos) continue;  // a heading
    SCOPED_TRACE(text);
    const Case test = read_case(text);
    const auto [answers, listing] = run(test, tiers.at(test.settings.at("tier")));
    EXPECT_EQ(outline(listing), test.plan) << listing;
    EXPECT_TRUE(answers == run(test, PREDJIT_TIER_INTERPRET).first);
  }
}

TEST(Plans, ChooseEachFastPath) { check_file("chosen.txt"); }
TEST(Plans, DecideRowsByEachFastPath) { check_file("decided.txt"); }

}  // namespace
}  // namespace pj::testing
