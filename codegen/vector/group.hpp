// The loop of a stage that has a row in each lane, and the evaluation of one of its groups.
#pragma once

#include <unordered_map>

#include "codegen/emit/kernel_args.hpp"
#include "codegen/vector/vector_value.hpp"

namespace pj {

struct Group {
  const Frame& frame;
  const Stage& stage;
  const Options& options;
  Val first_row;
  unsigned count;
  Reach& reach;
};

using KnownLanes = std::unordered_map<Node, Lane>;

// Takes the value of a node from `known` where that has it, and adds those that it computes.
Lane evaluate_group(const Group& group, Node node, KnownLanes& known);

// Stores what `evaluate` makes of each group as the stage's results.
Reach emit_groups(Emitter& code, const Stage& stage, const Options& options,
                  const std::function<Lane(const Group&)>& evaluate);

}  // namespace pj
