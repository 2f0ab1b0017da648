#include "engine/program/tiering.hpp"

#include <sys/mman.h>

#include <algorithm>

#include "engine/plan/costs.hpp"

namespace pj::tiering {
namespace {

double compile_nanoseconds(Node expression, std::span<const KernelOperand> inputs) {
  double total = 0;
  std::vector<Node> outside;
  for (const KernelOperand& input : inputs) {
    outside.push_back(input.node);
    if (is_text(input.node->type)) total += cost::compile_text_input;
  }
  outside = reachable(outside);
  for (const Node node : reachable({expression})) {
    if (node->is_constant() || std::ranges::binary_search(outside, node->id, {}, &NodeData::id))
      continue;
    total += cost::compile_operation;
    if (node->op == Op::Match || node->op == Op::CompareFolded) total += cost::compile_match;
    if (parses_text(node) || node->op == Op::Length) total += cost::compile_parser;
  }
  return total;
}

double compile_nanoseconds(const Plan& plan) {
  double total = cost::compile_module;
  for (const Kernel& kernel : plan.kernels) {
    if (!kernel.is_prebuilt())
      total += cost::compile_function + compile_nanoseconds(kernel.expression, kernel.inputs);
  }
  for (const RowFunctionPlan& function : plan.row_functions) {
    total += cost::compile_function + compile_nanoseconds(function.expression, {});
    for (const Node grammar : function.grammars)
      total += cost::compile_grammar_unit * static_cast<double>(grammar_size(grammar));
  }
  return total;
}

int64_t rows_that_repay(double nanoseconds, double saved_by_a_row) {
  constexpr double most_rows = 1e18;
  return saved_by_a_row * most_rows > nanoseconds
             ? static_cast<int64_t>(nanoseconds / saved_by_a_row)
             : never;
}

}  // namespace

bool is_small_enough(Node root) {
  constexpr size_t most_nodes = 1500;
  constexpr size_t most_arguments = 6000;
  constexpr size_t widest_call = 256;
  constexpr uint32_t deepest_node = 64;
  const std::vector<Node> nodes = reachable({root});
  size_t arguments = 0;
  for (const Node node : nodes) {
    const bool is_call = node->op != Op::And && node->op != Op::Or;
    if (is_call && node->arguments.size() > widest_call) return false;
    arguments += node->arguments.size();
  }
  return root->depth <= deepest_node && nodes.size() <= most_nodes && arguments <= most_arguments;
}

bool is_small_enough(const Plan& fused) {
  constexpr double a_second = 1e9;
  return compile_nanoseconds(fused) <= a_second;
}

bool may_compile(predjit_tier tier, bool has_parameters) {
  return (tier == PREDJIT_TIER_AUTO || tier == PREDJIT_TIER_JIT) && !has_parameters;
}

int64_t rows_to_plan(predjit_tier tier) {
  if (tier != PREDJIT_TIER_AUTO) return tier == PREDJIT_TIER_INTERPRET ? never : 0;
  // Planning takes about as long for each operation as interpreting this many rows does.
  constexpr int64_t rows = 64;
  return rows;
}

int64_t rows_to_consider_compiling(predjit_tier tier, const Plan& prebuilt) {
  return tier == PREDJIT_TIER_JIT ? 0 : rows_that_repay(cost::compile_module, prebuilt.root.cost);
}

int64_t rows_to_compile(predjit_tier tier, const Plan& prebuilt, const Plan& fused) {
  if (!is_small_enough(fused)) return never;
  if (tier == PREDJIT_TIER_JIT) return 0;
  return fused.needs_llvm()
             ? rows_that_repay(compile_nanoseconds(fused), prebuilt.root.cost - fused.root.cost)
             : never;
}

void try_compiling(predjit_tier tier, const std::function<void()>& generate) {
  try {
    generate();
  } catch (const Error& error) {
    const bool lacks_means =
        error.code == PREDJIT_JIT_UNAVAILABLE || error.code == PREDJIT_OUT_OF_MEMORY;
    if (error.code != PREDJIT_LIMIT_EXCEEDED && !(tier == PREDJIT_TIER_AUTO && lacks_means)) throw;
  }
}

void require_room_for_llvm() {
  constexpr size_t bytes = size_t{128} << 20;
  void* room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw Error(PREDJIT_OUT_OF_MEMORY, "too little memory to compile");
  munmap(room, bytes);
}

}  // namespace pj::tiering
