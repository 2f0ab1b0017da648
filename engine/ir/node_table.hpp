// Finds the node that equals a new one. It is one flat array: in a std::unordered_set each look-up
// misses the cache several times, and so compiling grew faster than the expression did.
#pragma once

#include <vector>

#include "engine/ir/node.hpp"

namespace pj {

class NodeTable {
 public:
  // The place of the equal node. If there is none the place is null, for the caller to fill before
  // it asks again.
  Node& place_for(const NodeData& node);

 private:
  struct Slot {
    size_t hash = 0;
    Node node = nullptr;
  };

  void grow();

  std::vector<Slot> slots_;  // as many as a power of two, of which at most half are taken
  size_t taken_ = 0;
};

}  // namespace pj
