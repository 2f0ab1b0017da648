#include "engine/plan/inline_vector_tests.hpp"

#include <algorithm>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "engine/optimizer/optimizer.hpp"
#include "engine/plan/backend.hpp"
#include "engine/plan/release_keys.hpp"

namespace pj {
namespace {

// Vector code evaluates every node, so a long test is better left lazy. Both also bound the compile
// time.
constexpr size_t most_nodes = 96;
constexpr size_t most_tests = 24;

const Field* text_field() {
  static const auto* const field =
      new Field{.type = Type::Text, .encoding = {PJ_LAYOUT_SPANS, PJ_TEXT, PJ_LAYOUT_SPANS}};
  return field;
}

bool is_leaf(Node node) {
  return (node->op == Op::Subject || (node->op == Op::Child && (*node)[0]->op == Op::Subject)) &&
         (is_text(node->type) || node->type == Type::Any);
}

// Whether the node gives its argument back when that is text.
bool keeps_text(Node node) {
  return node->type == Type::Text && (node->op == Op::ToText || node->op == Op::Convert ||
                                      node->op == Op::Expect || node->op == Op::Narrow);
}

// Whether the node may have text for the leaf, whatever type that was declared with.
bool takes_text(Node node, Node leaf) {
  return leaf->type == Type::Text || keeps_text(node) || node->op == Op::ToNumber ||
         node->op == Op::ToTimestamp || node->op == Op::ToSemver || node->op == Op::IsNull;
}

class Finder {
 public:
  explicit Finder(Builder& builder) : builder_(builder) {}

  void visit(Node node) {
    if (found.size() == most_tests || !visited_.insert(node).second) return;
    if (node->type == Type::Boolean && try_test(node)) return;
    // The test of an AnyItem has a subject of its own.
    if (node->op == Op::AnyItem) return visit((*node)[0]);
    for (const Node argument : node->arguments) visit(argument);
  }

  std::vector<InlineVectorTest> found;

 private:
  // The one leaf that a node reads, null if it reads nothing, and no value if it reads anything
  // else.
  std::optional<Node> only_leaf(Node node) {
    if (is_leaf(node)) return node;
    if (node->is_constant()) return nullptr;
    if (node->arguments.empty() || node->impure || node->op == Op::AnyItem) return std::nullopt;
    if (const auto known = leaves_.find(node); known != leaves_.end()) return known->second;
    Node leaf = nullptr;
    for (const Node argument : node->arguments) {
      const std::optional<Node> read = only_leaf(argument);
      if (!read || (*read != nullptr && leaf != nullptr && *read != leaf) ||
          (*read == argument && !takes_text(node, argument))) {
        return leaves_[node] = std::nullopt;
      }
      if (*read != nullptr) leaf = *read;
    }
    return leaves_[node] = leaf;
  }

  bool try_test(Node test) {
    const Node leaf = only_leaf(test).value_or(nullptr);
    if (leaf == nullptr || test->op == Op::IsNull || reachable({test}).size() > most_nodes) {
      return false;
    }
    if (text_ == nullptr) text_ = builder_.subject(text_field());
    Node on_text = rewrite({test}, [&](Node part, std::vector<Node> arguments) {
      if (part == leaf || (keeps_text(part) && arguments[0] == text_)) return text_;
      return arguments == part->arguments ? part : builder_.rebuild(part, std::move(arguments));
    })[0];
    on_text = with_release_keys(builder_, on_text);
    const bool is_search = is_substring_search(on_text) && (*on_text)[0] == text_;
    const auto has_vector_form = [](Node part) { return vector_cost(part) >= 0; };
    if (!is_search && !std::ranges::all_of(reachable({on_text}), has_vector_form)) return false;
    found.push_back({test, leaf, on_text, text_, is_search});
    return true;
  }

  Builder& builder_;
  Node text_ = nullptr;
  std::unordered_set<Node> visited_;
  std::unordered_map<Node, std::optional<Node>> leaves_;
};

}  // namespace

std::vector<InlineVectorTest> find_inline_vector_tests(Builder& builder, Node root) {
  Finder finder(builder);
  finder.visit(root);
  return std::move(finder.found);
}

}  // namespace pj
