#include "engine/ir/node.hpp"

#include <algorithm>

namespace pj {

void refuse_failure(Span span, Node failure) {
  Error error(PREDJIT_BAD_EXPRESSION, std::string(failure->text()),
              static_cast<pj_cause>(failure->site.option));
  error.span = span;
  throw error;
}

std::vector<Node> reachable(const std::vector<Node>& roots) {
  constexpr size_t usual_nodes = 32;
  std::vector<Node> found;
  std::vector<Node> waiting;  // a heap
  found.reserve(usual_nodes);
  waiting.reserve(usual_nodes);
  const auto add = [&](Node node) {
    waiting.push_back(node);
    std::ranges::push_heap(waiting, {}, &NodeData::id);
  };
  for (const Node root : roots) {
    if (root != nullptr) add(root);
  }
  // An argument has a lesser id than its user, so all uses of a node come out together.
  while (!waiting.empty()) {
    std::ranges::pop_heap(waiting, {}, &NodeData::id);
    const Node node = waiting.back();
    waiting.pop_back();
    if (!found.empty() && found.back() == node) continue;
    found.push_back(node);
    for (const Node argument : node->arguments) add(argument);
  }
  std::ranges::reverse(found);
  return found;
}

}  // namespace pj
