// Looks at the values of one column that are tested as numbers, dates, versions or zones.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/advice/remark.hpp"
#include "tools/cli/query/query.hpp"

namespace pj::cli {

// What a test takes a value for.
struct Kind {
  predjit_use use;
  const char* name;
  const char* stranger;  // true of a value that is neither empty nor of the kind
  const char* dialect = "text";
  bool is_required = true;  // else the test makes do with text, or fails aloud
};

// One for each of the `uses` that the test makes of a value, in the strictest of its `forms`.
std::vector<const Kind*> kinds_read(const Test& test, unsigned uses, unsigned forms, bool is_json,
                                    bool expects_words);

class KindCheck {
 public:
  // `field` is the part of a JSON row that is tested.
  KindCheck(const Settings& settings, const Layout& layout, size_t column, const Kind& kind,
            std::optional<std::string> field);

  // Every block is checked for another way to write numbers and dates; the first for more.
  std::optional<Remark> inspect(const Block& block, const Records& records, bool is_first);

 private:
  [[nodiscard]] predjit::Evaluator bind(const char* source, uint64_t flags,
                                        const char* dialect = "text") const;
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
  const Kind& kind_;
  std::optional<std::string> field_;
  std::string subject_;
  predjit::Evaluator is_stranger_;
  std::vector<predjit::Evaluator> other_styles_;
  const Records* records_ = nullptr;
};

}  // namespace pj::cli
