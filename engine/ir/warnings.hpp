// How a dialect tells of an answer that follows its rules, but is seldom what was meant.
//
// What the source shows is a warning at once. What only a row can show is a doubt: a condition that
// a Watch node evaluates beside the test, where it shares the test's work. Doubts are made only for
// a caller who asks for them.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "engine/ir/node.hpp"

namespace pj {

class Builder;

struct Warning {
  std::string topic;
  Error error;
};

struct Doubt {
  Node condition;           // null on a row that is not even of the kind that could surprise
  std::vector<Node> texts;  // for `explain`
  std::function<Error(std::span<const std::string> texts)> explain;

  // That the first text is from, or the empty text.
  [[nodiscard]] std::string field_name() const;
};

struct Warnings {
  std::vector<Warning> of_source;
  std::vector<Doubt> doubts;  // by the option of their Watch
};

Error warning(const std::string& message, std::string hint);

// Only the first on each topic is kept.
void warn(Builder& builder, std::string topic, Span span, const std::string& message,
          std::string hint);

// For a comparison that reads no field.
void warn_of_constant_test(Builder& builder, Node test, Span span, std::string hint);

bool watches_rows(const Builder& builder);

// The test, which now also looks out for rows that have the doubt.
Node watch(Builder& builder, Node test, Doubt doubt);

// The same for `by_text`, where the two values are dates that it orders wrongly.
Node watch_order_of_dates(Builder& builder, Node left, pj_relation relation, Node right,
                          Node by_text);

}  // namespace pj
