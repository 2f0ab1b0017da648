// Makes and owns nodes. It shares equal ones, folds constants, flattens And and Or, and drops
// conversions that change nothing, so a dialect can emit the plain form of what it means.
#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/options.hpp"
#include "engine/columns/parameters.hpp"
#include "engine/ir/node_table.hpp"
#include "engine/ir/warnings.hpp"

namespace pj {

// What a call may have besides its arguments.
struct Details {
  int64_t option = 0;
  std::optional<Type> type{};              // where the table says Any
  std::optional<std::string_view> text{};  // pj_site.constant
  std::shared_ptr<const Attachment> attachment{};
  const Field* field = nullptr;
  bool impure = false;      // reads the system, so it is never folded
  bool infallible = false;  // this use cannot fail, whatever the table says
};

class Builder {
 public:
  // Gives a simpler node with the same meaning as a call, or nullptr.
  using Rules = Node(Builder& builder, Op op, const std::vector<Node>& arguments,
                     const Details& details);

  // Dialects get a builder without rules, since what they write is the reference.
  explicit Builder(const Options& options, Rules* rules = nullptr);

  [[nodiscard]] const Options& options() const { return options_; }

  // Null until a source's parameters have values.
  const Parameters* parameters = nullptr;
  // The input's types are not known yet, so only what is wrong for all of them may be refused.
  bool is_trial = false;
  Warnings warnings;

  // The place in the source of the nodes made from now on.
  Builder& at(Span span) {
    span_ = span;
    return *this;
  }

  // Text is copied.
  Node constant(const pj_value& value);
  Node null(Type type = Type::Null);
  Node boolean(bool truth);
  Node integer(int64_t value, Type type = Type::Long);
  Node real(double value);
  Node text(std::string_view value);
  // A text that is data, so that the data's locale reads it.
  Node cell(std::string_view value);

  // A new subject, distinct from every other. A null field means any value.
  Node subject(const Field* field);
  Node subject_of_type(Type type, const Field* field = nullptr);

  Node all(std::vector<Node> terms, TermOrder order = TermOrder::LeftToRight);
  Node any(std::vector<Node> terms, TermOrder order = TermOrder::LeftToRight);
  Node negate(Node term);
  // The type is that of the branches, or Any where they differ and neither is Null.
  Node choose(Node condition, Node yes, Node no);
  Node then(Node first, Node second);
  // `test` may read nothing but `item`, which comes from item_of(list).
  Node any_item(Node list, Node test, Node item);

  // A call on constants becomes its result or, if it fails, a Fail node with the message.
  Node call(Op op, std::vector<Node> arguments, const Details& details = {});

  // The same node on other arguments.
  Node rebuild(Node node, std::vector<Node> arguments);

  Node is_true(Node term) { return call(Op::IsTrue, {term}); }
  Node is_null(Node value) { return call(Op::IsNull, {value}); }
  Node compare(Node left, pj_relation relation, Node right) {
    return call(Op::Compare, {left, right}, {.option = relation});
  }
  Node match(Node text, pj_anchor anchor, bool ignore_case, Node needle) {
    return call(Op::Match, {text, needle}, {.option = anchor | (ignore_case ? PJ_IGNORE_CASE : 0)});
  }
  Node fail(std::string_view message, pj_cause cause, Type type) {
    return call(Op::Fail, {}, {.option = cause, .type = type, .text = message});
  }

  // What a chain of calls makes of one subject, without a node for it. The result lives until the
  // builder's next call. It refuses a subject on which a call fails.
  pj_value apply(Node calls, const pj_value& subject);

  // Counts memory that was needed only for a while towards limits.program_bytes, which thereby
  // bounds the time that a short source can take.
  void spend(size_t bytes);
  [[nodiscard]] size_t spent() const { return spent_; }

  [[nodiscard]] const std::deque<NodeData>& nodes() const { return nodes_; }
  // About how much memory the nodes hold.
  [[nodiscard]] size_t bytes() const { return bytes_; }

 private:
  Node intern(NodeData node);
  Node junction(Op op, std::vector<Node> terms, TermOrder order);
  bool call_now(const NodeData& node, const pj_value* const* values, pj_value& result);
  bool evaluate(Node node, const pj_value& subject, pj_value& result);
  Node fold(const NodeData& node);
  void hold(size_t bytes);
  void own(pj_value& value);

  const Options& options_;
  Rules* rules_;
  Context folding_;
  Span span_;
  std::deque<NodeData> nodes_;
  std::deque<std::string> owned_;
  NodeTable known_;
  size_t junctions_ = 0;
  std::vector<size_t> last_junctions_;  // for each node, the last that had it as a term
  size_t bytes_ = 0;
  size_t spent_ = 0;  // with bytes_
};

}  // namespace pj
