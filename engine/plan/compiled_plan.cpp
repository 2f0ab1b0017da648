#include "engine/plan/compiled_plan.hpp"

#include <sys/mman.h>

#include <chrono>

#include "engine/ir/grammar.hpp"
#include "engine/matchers/grammar/object.hpp"

namespace pj {

void require_room_for_llvm() {
  constexpr size_t bytes = size_t{128} << 20;
  void* room = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw Error(PREDJIT_OUT_OF_MEMORY, "too little memory to compile");
  munmap(room, bytes);
}

double CompiledPlan::compile_seconds() const {
  double total = first_compile_seconds;
  for (const DeferredKernel& kernel : deferred) total += kernel.compile_seconds();
  return total;
}

size_t CompiledPlan::bytes() const {
  size_t total = code->bytes + sites.size() * sizeof(pj_site) + plan.step_count * sizeof(PlanNode);
  for (const Kernel& kernel : plan.kernels) {
    total += (kernel.keys ? kernel.keys->bytes() : 0) +
             (kernel.is_deferred ? DeferredKernel::expected_bytes : 0);
  }
  return total;
}

std::unique_ptr<CompiledPlan> compile_plan(Builder& builder, Node root, bool for_rows) {
  const auto start = std::chrono::steady_clock::now();
  auto compiled = std::make_unique<CompiledPlan>();
  compiled->plan = make_plan(builder, root, for_rows, builder.options().tier != PREDJIT_TIER_JIT);
  compiled->options = &builder.options();
  compiled->deferred = std::vector<DeferredKernel>(compiled->plan.kernels.size());
  compiled->code = generate_code(compiled->plan, builder.options());
  compiled->sites.reserve(builder.nodes().size());
  for (const NodeData& node : builder.nodes()) compiled->sites.push_back(node.site);
  compiled->first_compile_seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return compiled;
}

double estimate_compile_nanoseconds(Node root) {
  constexpr double millisecond = 1e6;
  constexpr double for_a_module = 4 * millisecond;
  constexpr double for_a_node = 0.4 * millisecond;
  constexpr double for_a_match = 3 * millisecond;
  constexpr double for_a_parser = 12 * millisecond;
  constexpr double for_a_grammar_piece = 0.3 * millisecond;
  double total = for_a_module;
  for (const Node node : reachable({root})) {
    const bool parses = node->op == Op::ToNumber || node->op == Op::ToTimestamp ||
                        node->op == Op::ToSemver || node->op == Op::Length;
    const bool matches = node->op == Op::Match || node->op == Op::MatchAny ||
                         node->op == Op::CompareFolded || node->op == Op::ToZone;
    if (!node->is_constant()) total += for_a_node;
    if (matches) total += for_a_match;
    if (parses) total += for_a_parser;
    if (node->op == Op::Parses || node->op == Op::Capture) {
      const size_t size = grammar::code_size(grammar::grammar_of(&node->site));
      if (size <= grammar::max_code_size) total += for_a_grammar_piece * static_cast<double>(size);
    }
  }
  return total;
}

}  // namespace pj
