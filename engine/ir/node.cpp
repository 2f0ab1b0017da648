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
  std::vector<Node> by_id;
  for (const Node root : roots) {
    if (root == nullptr) continue;
    by_id.resize(std::max<size_t>(by_id.size(), root->id + 1));
    by_id[root->id] = root;
  }
  // An argument has a lesser id than its user, so one pass downwards finds them all.
  for (size_t id = by_id.size(); id-- > 0;) {
    if (by_id[id] == nullptr) continue;
    for (const Node argument : by_id[id]->arguments) by_id[argument->id] = argument;
  }
  std::erase(by_id, nullptr);
  return by_id;
}

}  // namespace pj
