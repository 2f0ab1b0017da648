// What a node may be on the rows of a block.
#pragma once

#include <optional>
#include <span>

#include "engine/ir/node.hpp"

namespace pj {

struct Range {
  bool may_fail = false;
  bool may_be_null = false;
  bool may_be_nan = false;
  // Any other value lies between these, where they are known. A boolean's always are.
  bool may_have_value = false;
  std::optional<pj_value> least{};
  std::optional<pj_value> most{};

  static Range of(const pj_value& value);
  static Range of_truths(bool may_be_true, bool may_be_false);
  // Of a type, and never a failure.
  static Range any(Type type);

  [[nodiscard]] bool may_be(bool truth) const {
    return may_have_value &&
           (truth ? !most || most->as.integer != 0 : !least || least->as.integer == 0);
  }
  [[nodiscard]] bool has_bounds() const { return may_have_value && least && most; }
  [[nodiscard]] bool may_be_present() const { return may_have_value || may_be_nan; }

  // Takes in what the other may be.
  void add(const Range& other);
};

// Of a node that is a call, from those of its arguments. Texts that it makes last for the row of
// the context.
Range range_of_call(Node call, std::span<const Range> arguments, pj_context& context);

// The least text that is above all that start with this one, if there is any.
std::optional<pj_value> above_prefix(pj_text prefix, pj_context& context);

}  // namespace pj
