// Finds the parts of an expression that the JIT can join into one Vector kernel.
#pragma once

#include <unordered_map>

#include "engine/plan/plan.hpp"

namespace pj {

class Fusion {
 public:
  // Whether the node gains from being the root of a kernel.
  bool is_root(Node node);

  // What that kernel is given, which are columns and the results of other steps; and what its own
  // operations cost.
  struct Parts {
    std::vector<Node> inputs;
    std::vector<Node>
        read_through{};  // the inputs of which more is needed than a view has in place
    int operations = 0;  // beyond logic
    double cost = 0;
  };
  Parts parts_of(Node root);

 private:
  struct Region {
    bool fits = false;             // the node can be evaluated inside a kernel
    bool has_work = false;         // beyond logic, which is as quick on whole bitmaps
    std::vector<Node> computed{};  // the inputs that earlier steps make for each row
  };

  const Region& region(Node node);
  Region find_region(Node node);

  std::unordered_map<Node, Region> regions_;
};

}  // namespace pj
