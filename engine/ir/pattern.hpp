// Tests of a text against a pattern. A constant pattern is checked, and refused at `span` if it is
// malformed. Each result is null where the text or the pattern is.
#pragma once

#include <string_view>

#include "engine/ir/builder.hpp"
#include "engine/matchers/regex/matcher.hpp"
#include "engine/matchers/regex/required_literals.hpp"

namespace pj {

// The attachment of a Regex.
class CompiledPattern final : public Attachment {
 public:
  CompiledPattern(Builder& builder, pattern::Tree tree);

  [[nodiscard]] const RequiredLiterals& literals() const { return literals_; }
  [[nodiscard]] const void* data() const override { return matcher_.get(); }
  [[nodiscard]] std::string describe() const override { return description_; }
  [[nodiscard]] size_t bytes() const override;

 private:
  std::string description_;
  RequiredLiterals literals_;
  std::unique_ptr<pattern::Matcher> matcher_;
};

pattern::Bounds bounds_of(const Builder& builder);

// Throws pattern::Fault if the matcher would be too large.
Node search_for(Builder& builder, Node text, pattern::Tree tree);

// An unanchored search in RE2's syntax. A malformed pattern that differs by row is a row error.
Node regex_search(Builder& builder, Node text, Node pattern, Span span);

// Whether a pattern in RE2's syntax matches the whole text.
Node regex_whole(Builder& builder, Node text, std::string_view pattern, Span span);

// An unanchored search in JavaScript's syntax, for a pattern that is bare or /pattern/flags. A
// malformed one that differs by row gives null.
Node javascript_search(Builder& builder, Node text, Node pattern, Span span);

// Whether a pattern of * and ? spells the whole text.
Node wildcard_match(Builder& builder, Node text, Node pattern, bool ignore_case);

}  // namespace pj
