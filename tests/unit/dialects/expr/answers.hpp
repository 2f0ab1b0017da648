// Evaluates an expr source through the public interface, in both tiers.
#pragma once

#include <string>
#include <vector>

#include "tests/support/arrow.hpp"

namespace pj::testing {

using Answers = std::vector<std::string>;

inline predjit::Options expr_options(uint64_t flags = 0) {
  return options_for("expr", PREDJIT_TIER_INTERPRET, flags);
}

// Each row's value as JSON, or "row error: " and its cause. A source that is refused gives one
// answer: "refused: ", the cause, the underlined source in [], and the hint in ().
// The test fails if the tiers disagree.
Answers answers(const std::string& source, const Array& input,
                const predjit::Options& options = expr_options());

// The answer for one JSON row.
std::string answer(const std::string& source, const std::string& row = "{}",
                   const predjit::Options& options = expr_options());

// The answer for one row of cells named a, b, c and so on.
std::string cell_answer(const std::string& source, const std::vector<std::string>& cells,
                        predjit::Options options = expr_options());

}  // namespace pj::testing
