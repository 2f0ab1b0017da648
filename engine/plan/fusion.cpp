#include "engine/plan/fusion.hpp"

#include <algorithm>
#include <unordered_set>

#include "engine/plan/backend.hpp"
#include "engine/plan/costs.hpp"

namespace pj {
namespace {

// These take LLVM long, and gain little from being joined to the rest.
bool is_always_prebuilt(Node node) { return parses_text(node) || node->op == Op::Length; }

bool can_be_input(Node argument, Node user) {
  // An Invariant has only the head of a text.
  if (is_text(argument->type) && argument->is_fixed) return user->op == Op::Compare;
  return storage_of(argument->type) != Storage::Values;
}

}  // namespace

const Fusion::Region& Fusion::region(Node node) {
  if (const auto found = regions_.find(node); found != regions_.end()) return found->second;
  Region made = find_region(node);
  return regions_[node] = std::move(made);
}

Fusion::Region Fusion::find_region(Node node) {
  const double cost = vector_cost(node);
  if (node->is_constant() || is_column(node)) return {.fits = cost >= 0};
  if (cost < 0 || node->is_fixed || is_always_prebuilt(node)) return {};
  const bool is_lazy = node->op == Op::And || node->op == Op::Or || node->op == Op::If;
  Region made{.fits = true, .has_work = cost > cost::vector_logic};
  for (const Node argument : node->arguments) {
    const Region& inner = region(argument);
    if (!inner.fits && !can_be_input(argument, node)) return {};
    made.has_work |= inner.has_work;
    if (argument->is_fixed) continue;
    for (const Node input : inner.fits ? inner.computed : std::vector{argument}) {
      if (std::ranges::count(made.computed, input) > 0) continue;
      // A kernel's inputs are computed for all its rows, and this one may be needed for few.
      if (is_lazy && argument != (*node)[0]) return {};
      made.computed.push_back(input);
    }
  }
  return made;
}

bool Fusion::is_root(Node node) {
  if (node->type != Type::Boolean && !is_payload(node->type)) return false;
  return region(node).fits && region(node).has_work;
}

Fusion::Parts Fusion::parts_of(Node root) {
  Parts parts;
  std::unordered_set<Node> seen;
  for (std::vector<Node> waiting{root}; !waiting.empty();) {
    const Node node = waiting.back();
    waiting.pop_back();
    if (!seen.insert(node).second) continue;
    if (is_column(node) || !region(node).fits) {
      parts.inputs.push_back(node);
    } else {
      parts.cost += vector_cost(node);
      parts.operations += vector_cost(node) > cost::vector_logic ? 1 : 0;
      for (const Node argument : node->arguments) {
        if (has_views(argument) && node->op != Op::IsNull && !needs_only_the_view(node))
          parts.read_through.push_back(argument);
      }
      waiting.insert(waiting.end(), node->arguments.rbegin(), node->arguments.rend());
    }
  }
  return parts;
}

}  // namespace pj
