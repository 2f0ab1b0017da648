// The loop of a kernel that has a row in each lane, and the evaluation of one of its groups.
#pragma once

#include <unordered_map>

#include "codegen/emit/kernel_args.hpp"
#include "codegen/vector/vector_value.hpp"

namespace pj {

struct Group {
  const Arguments& args;
  const Kernel& kernel;
  const Options& options;
  Val first_row;
  unsigned count;
  Overread& overread;
};

using KnownValues = std::unordered_map<Node, VectorValue>;

// Takes the value of a node from `known` where that has it, and adds those that it computes.
VectorValue evaluate_group(const Group& group, Node node, KnownValues& known);

// Stores what `evaluate` makes of each group as the kernel's results.
Overread emit_groups(Emitter& code, const Kernel& kernel, const Options& options,
                     const std::function<VectorValue(const Group&)>& evaluate);

}  // namespace pj
