// Plans an expression as steps, each of which computes a column of values. An operation gets a
// kernel if there is one, and else a loop over its runtime function, so that it costs only itself.
#pragma once

#include "engine/plan/json_reads.hpp"
#include "engine/plan/plan.hpp"

namespace pj {

// Sets the steps and the cost of a leaf, from its expression as LaneRewriter has it. If it `fuses`,
// operations with vector forms are joined into kernels for the JIT. False if they would be too
// many.
bool plan_steps(Plan& plan, PlanNode& leaf, Node in_lanes, const JsonReads& json, bool fuses,
                const Options& options);

// Adds the prebuilt kernel to the plan, and returns its place; or PlanNode::none.
size_t add_prebuilt(Plan& plan, const Signature& signature, Cpu cpu,
                    std::shared_ptr<const void> constants = {});

// The kernel of a kind that searches for a needle or looks texts up, for a node that it suits.
size_t add_text_kernel(Plan& plan, KernelKind kind, Node node, Storage text, Cpu cpu);

}  // namespace pj
