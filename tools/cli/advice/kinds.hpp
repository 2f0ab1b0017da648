// Looks at the values of one column that are tested as numbers, dates, versions or zones.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/advice/remark.hpp"
#include "tools/cli/query.hpp"

namespace pj::cli {

inline constexpr predjit_use checked_kinds[] = {PREDJIT_USE_NUMBER, PREDJIT_USE_DATE,
                                                PREDJIT_USE_VERSION, PREDJIT_USE_ZONE};

class KindCheck {
 public:
  // `field` is the part of a JSON row that is tested.
  KindCheck(const Settings& settings, const Layout& layout, size_t column, predjit_use kind,
            std::optional<std::string> field);

  // Every block is checked for another way to write numbers and dates; the first for more.
  std::optional<Remark> inspect(const Block& block, const Records& records, bool is_first);

 private:
  [[nodiscard]] predjit::Evaluator bind(const std::string& source, uint64_t flags) const;
  // Those of the rows whose values pass.
  std::vector<size_t> passing(predjit::Evaluator& test, const std::vector<size_t>& rows) const;
  [[nodiscard]] std::vector<size_t> sound_rows(size_t count) const;
  [[nodiscard]] std::vector<size_t> suspects(const Block& block) const;
  [[nodiscard]] std::string_view value(size_t row) const;
  [[nodiscard]] std::string text_of(size_t row) const;
  [[nodiscard]] bool has_open_style() const;

  std::optional<Remark> find_other_style(const std::vector<size_t>& rows, size_t row_count);
  [[nodiscard]] std::optional<Remark> find_two_way_dates() const;
  [[nodiscard]] std::optional<Remark> find_two_way_numbers() const;
  std::optional<Remark> count_strangers();

  const Settings& settings_;
  const Layout& layout_;
  size_t column_;
  predjit_use kind_;
  std::optional<std::string> field_;
  std::string subject_;
  predjit::Evaluator is_stranger_;  // neither empty nor of the kind
  std::vector<predjit::Evaluator> other_styles_;
  const Records* records_ = nullptr;
};

}  // namespace pj::cli
