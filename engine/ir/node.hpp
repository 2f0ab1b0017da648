// A node of the IR. Nodes are immutable, and equal ones are one node, so the IR is a graph in which
// a shared subexpression is evaluated once for each row.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/ir/operation.hpp"

namespace pj {

// What a node has prepared at compile time, such as a regular expression.
class Attachment {
 public:
  virtual ~Attachment() = default;
  // What the operation's function finds in pj_site.data.
  [[nodiscard]] virtual const void* data() const = 0;
  // For the printer. Attachments of one operation that describe themselves alike are equal.
  [[nodiscard]] virtual std::string describe() const = 0;
  // About how much memory it holds, for the cache.
  [[nodiscard]] virtual size_t bytes() const = 0;
};

struct NodeData;
using Node = const NodeData*;

struct NodeData {
  Op op = Op::Constant;
  Type type = Type::Null;
  uint32_t id = 0;  // greater than that of each argument
  std::vector<Node> arguments;
  pj_site site{};
  std::shared_ptr<const Attachment> attachment;
  const Field* field = nullptr;  // the part of the input that this value is, where that is known
  Span span;

  bool impure = false;       // as in Details
  bool infallible = false;   // as in Details
  bool can_fail = false;     // this node or an argument
  bool can_be_null = false;  // false only where that is proved
  bool is_fixed = false;     // the same for every row, as long as `now` is
  uint32_t depth = 0;
  double cost = 0;  // with its arguments

  [[nodiscard]] Node operator[](size_t index) const { return arguments[index]; }
  [[nodiscard]] bool is_constant() const { return op == Op::Constant; }
  [[nodiscard]] bool is_null() const { return is_constant() && site.constant.kind == PJ_NULL; }
  [[nodiscard]] bool is(bool truth) const {
    return is_constant() && site.constant.kind == PJ_BOOLEAN &&
           (site.constant.as.integer != 0) == truth;
  }
  [[nodiscard]] bool is_unordered() const {
    return (op == Op::And || op == Op::Or) && site.option == static_cast<int64_t>(TermOrder::None);
  }
  // A text constant's value, a member's key, or a message.
  [[nodiscard]] std::string_view text() const {
    return {site.constant.as.text.data, site.constant.as.text.size};
  }
};

constexpr bool is_text(Type type) { return type == Type::Text || type == Type::Cell; }

inline bool is_value(Node node) { return node->is_constant() && !node->is_null(); }

constexpr bool holds_text(const pj_value& value) {
  return value.kind == PJ_TEXT || value.kind == PJ_JSON_TEXT;
}

// The relation that holds with the operands swapped.
constexpr pj_relation mirrored(int64_t relation) {
  return static_cast<pj_relation>((relation & (PJ_EQUAL | PJ_UNORDERED)) |
                                  ((relation & PJ_LESS) != 0 ? PJ_GREATER : 0) |
                                  ((relation & PJ_GREATER) != 0 ? PJ_LESS : 0));
}

// Makes a Fail node a fault of the expression, rather than of each row.
[[noreturn]] void refuse_failure(Span span, Node failure);

// The nodes that the roots depend on, the roots included, each after its arguments. They are all of
// one builder.
std::vector<Node> reachable(const std::vector<Node>& roots);

}  // namespace pj
