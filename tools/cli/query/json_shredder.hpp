// Tests the JSON rows that fit a template by their fields alone, as columns, which spares the
// library the parse and lets it use vectors. Whatever is unusual or fails is left to the plain way.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "engine/base/backoff.hpp"
#include "tools/cli/input/json_template.hpp"
#include "tools/cli/query/query.hpp"
#include "tools/cli/query/row_set.hpp"

namespace pj::cli {

class JsonShredder {
 public:
  explicit JsonShredder(const Settings& settings);

  // Moves the rows that it decides out of `open`, and those of them that match into `matches`.
  void decide(const Block& block, const std::vector<Cell>& rows, int64_t rows_ahead, RowSet& open,
              RowSet& matches);

  [[nodiscard]] double compile_seconds() const { return cli::compile_seconds(evaluators_); }

 private:
  bool learn(std::string_view sample);
  bool bind();

  const Settings& settings_;
  bool is_possible_;
  // After a template has failed, so that rows of many shapes pay little for the attempts.
  static constexpr int blocks_between_tries = 7;
  Backoff backoff_{blocks_between_tries};
  std::optional<JsonTemplate> template_;
  std::vector<predjit::Evaluator> evaluators_;
  std::deque<TextArray> columns_;
};

}  // namespace pj::cli
