// Help against results that are silently empty or wrong.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/query.hpp"

namespace pj::cli {

// A hint if the expression plainly belongs to another dialect than its own, else nothing.
std::string suggest_dialect(const Test& test);

// Something to say about a row. Of those with one topic only the first is said.
struct Remark {
  size_t row = 0;
  std::string topic;
  StreamFault text;
  bool stops = false;  // going on would misread the data
};

// Looks at the values that are tested as numbers, dates, versions or zones.
class Inspector {
 public:
  Inspector(const Settings& settings, const Layout& layout, const Query& query);

  // Every block is checked for another way to write numbers and dates; the first for more.
  void inspect(const Block& block, const Records& records, bool is_first,
               std::vector<Remark>& remarks);

 private:
  struct Check {
    size_t column = 0;
    predjit_use kind{};
    std::string subject;
    Test stranger;  // true of a value that is not of the kind
    predjit::Evaluator finds_strangers;
  };

  void add_check(size_t column, predjit_use kind, const std::string& subject,
                 const std::optional<std::string>& field);
  [[nodiscard]] predjit::Evaluator bind(const Test& test, uint64_t flags) const;
  void inspect_values(Check& check, const Records& records, bool is_first,
                      std::vector<Remark>& remarks);
  std::optional<Remark> find_other_style(const Check& check, const ArrowArray& values,
                                         const std::vector<Cell>& cells,
                                         const std::vector<uint8_t>& strangers,
                                         int64_t stranger_count) const;
  void inspect_keys(const Records& records, std::vector<Remark>& remarks) const;

  const Settings& settings_;
  const Layout& layout_;
  std::vector<Check> checks_;
  TextArray array_;
};

}  // namespace pj::cli
