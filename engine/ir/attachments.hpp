// The attachments of MatchAny, NumberIn and SemverIn.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/ir/node.hpp"
#include "engine/matchers/literals/literal_set.hpp"
#include "runtime/number/number.h"
#include "runtime/semver/range.h"

namespace pj {

class NeedleSet final : public Attachment {
 public:
  // `option` is that of Match.
  NeedleSet(std::vector<std::string> needles, int option, Cpu cpu);

  [[nodiscard]] const std::vector<std::string>& needles() const { return needles_; }
  [[nodiscard]] const void* data() const override { return prepared_.get(); }
  [[nodiscard]] std::string describe() const override;
  [[nodiscard]] size_t bytes() const override;

 private:
  std::vector<std::string> needles_;
  std::unique_ptr<literals::LiteralSet> prepared_;
};

class NumberSet final : public Attachment {
 public:
  explicit NumberSet(std::vector<pj_value> numbers);

  [[nodiscard]] const void* data() const override { return &set_; }
  [[nodiscard]] std::string describe() const override;
  [[nodiscard]] size_t bytes() const override { return numbers_.size() * sizeof(pj_value); }

 private:
  std::vector<pj_value> numbers_;
  pj_number_set set_{};
};

class SemverRange final : public Attachment {
 public:
  // data() is null if the text is no range.
  explicit SemverRange(std::string_view text);

  [[nodiscard]] const void* data() const override { return range_.get(); }
  [[nodiscard]] std::string describe() const override { return text_; }
  [[nodiscard]] size_t bytes() const override;

 private:
  std::string text_;
  std::unique_ptr<pj_semver_range, decltype(&pj_semver_range_free)> range_;
};

}  // namespace pj
