#include "tests/unit/dialects/expr/answers.hpp"

#include <gtest/gtest.h>

namespace pj::testing {
namespace {

std::string refusal(const predjit::Error& error, const std::string& source) {
  const predjit_span span = error.span();
  std::string text = std::string("refused: ") + error.message() + " [" +
                     source.substr(span.begin, span.end - span.begin) + "]";
  const std::string report = error.what();
  const std::string marker = "\nhint: ";
  const size_t hint = report.find(marker);
  return hint == std::string::npos ? text : text + " (" + report.substr(hint + marker.size()) + ")";
}

std::string row_answer(predjit::Evaluator& evaluator, const Array& input, int64_t row) {
  std::vector<uint8_t> selection((input.length() + 7) / 8);
  selection[row / 8] = 1 << row % 8;
  try {
    return texts_of(evaluator.evaluate_json(input.array(), selection.data()))[row].value_or("null");
  } catch (const predjit::Error& error) {
    EXPECT_EQ(error.row(), row);
    return std::string("row error: ") + error.message();
  }
}

Answers answers_in(predjit_tier tier, const std::string& source, const Array& input,
                   predjit::Options options) {
  options.tier = tier;
  try {
    predjit::Evaluator evaluator = predjit::Predicate(source, options).bind(input.schema());
    Answers all;
    for (int64_t row = 0; row < input.length(); row++) {
      all.push_back(row_answer(evaluator, input, row));
    }
    return all;
  } catch (const predjit::Error& error) {
    return {refusal(error, source)};
  }
}

}  // namespace

Answers answers(const std::string& source, const Array& input, const predjit::Options& options) {
  Answers interpreted = answers_in(PREDJIT_TIER_INTERPRET, source, input, options);
  EXPECT_EQ(answers_in(PREDJIT_TIER_JIT, source, input, options), interpreted) << source;
  return interpreted;
}

std::string answer(const std::string& source, const std::string& row,
                   const predjit::Options& options) {
  return answers(source, strings({row}).as_json(), options)[0];
}

std::string cell_answer(const std::string& source, const std::vector<std::string>& cells,
                        predjit::Options options) {
  std::vector<std::pair<std::string, Array>> fields;
  fields.reserve(cells.size());
  for (const std::string& cell : cells) {
    fields.emplace_back(std::string(1, static_cast<char>('a' + fields.size())), strings({cell}));
  }
  options.flags |= PREDJIT_UNTYPED_CELLS;
  return answers(source, table(fields), options)[0];
}

}  // namespace pj::testing
