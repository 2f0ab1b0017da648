// A grammar as the attachment of a node.
#pragma once

#include "engine/ir/node.hpp"
#include "engine/matchers/grammar/analysis.hpp"

namespace pj::grammar {

// The data of Parses and Capture.
class Prepared final : public Attachment {
 public:
  // Needs find_starts.
  Prepared(Grammar plain, bool plain_numbers);

  [[nodiscard]] const void* data() const override { return &grammar_; }
  [[nodiscard]] std::string describe() const override { return listing_; }
  [[nodiscard]] size_t bytes() const override;
  [[nodiscard]] bool can_fail() const { return grammar_.metered || grammar_.checked; }

 private:
  Grammar grammar_;
  std::string listing_;
};

}  // namespace pj::grammar
