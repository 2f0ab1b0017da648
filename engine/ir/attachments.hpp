// The attachments of MatchAny, InSet, Embedder and SemverIn.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/base/options.hpp"
#include "engine/ir/node.hpp"
#include "engine/matchers/literals/literal_set.hpp"
#include "engine/matchers/sets/value_set.hpp"
#include "runtime/functions/embedder.h"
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

struct ConstantSet final : Attachment {
  [[nodiscard]] const void* data() const override { return &members; }
  [[nodiscard]] std::string describe() const override { return description; }
  [[nodiscard]] size_t bytes() const override { return is_parameter ? 0 : members.bytes(); }

  ValueSet members;
  std::string description;
  bool is_parameter = false;  // so its size is the caller's affair, and no limit applies
};

class EmbedderCall final : public Attachment {
 public:
  explicit EmbedderCall(const EmbedderFunction& function)
      : name_(function.name),
        function_{name_.c_str(), static_cast<pj_kind>(function.result), function.can_fail,
                  function.call, function.user_data} {}
  EmbedderCall(const EmbedderCall&) = delete;
  EmbedderCall& operator=(const EmbedderCall&) = delete;

  [[nodiscard]] const void* data() const override { return &function_; }
  [[nodiscard]] std::string describe() const override { return name_; }
  [[nodiscard]] size_t bytes() const override { return sizeof *this + name_.size(); }

 private:
  std::string name_;
  pj_embedder_function function_;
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
