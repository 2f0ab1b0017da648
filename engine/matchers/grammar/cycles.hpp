// A depth-first search for cycles that keeps its path on the heap.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace pj::grammar {

struct PathStep {
  uint32_t node;
  size_t edges_taken = 0;
};

// `follow(node, index)` gives the end of that edge of a node, if it has one, and is asked in order.
// `finish(node)` comes after that of each successor. Returns the path whose last edge closes a
// cycle, or an empty one.
template <typename Follow, typename Finish>
std::vector<PathStep> find_cycle(size_t node_count, Follow follow, Finish finish) {
  enum class Visit : uint8_t { Never, Open, Done };
  std::vector<Visit> visits(node_count, Visit::Never);
  std::vector<PathStep> path;
  for (uint32_t root = 0; root < node_count; ++root) {
    if (visits[root] == Visit::Never) path.push_back({root});
    while (!path.empty()) {
      const uint32_t node = path.back().node;
      visits[node] = Visit::Open;
      const std::optional<uint32_t> next = follow(node, path.back().edges_taken++);
      if (!next) {
        finish(node);
        visits[node] = Visit::Done;
        path.pop_back();
      } else if (visits[*next] == Visit::Open) {
        return path;
      } else if (visits[*next] == Visit::Never) {
        path.push_back({*next});
      }
    }
  }
  return path;
}

}  // namespace pj::grammar
