#include "engine/ir/node.hpp"

#include <algorithm>
#include <unordered_set>

namespace pj {

std::vector<Node> reachable(std::vector<Node> roots) {
  std::vector<Node> found;
  std::unordered_set<Node> seen;
  while (!roots.empty()) {
    const Node node = roots.back();
    roots.pop_back();
    if (node == nullptr || !seen.insert(node).second) continue;
    found.push_back(node);
    roots.insert(roots.end(), node->arguments.begin(), node->arguments.end());
  }
  std::ranges::sort(found, {}, &NodeData::id);
  return found;
}

}  // namespace pj
