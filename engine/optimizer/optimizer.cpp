#include "engine/optimizer/optimizer.hpp"

#include <algorithm>

#include "engine/optimizer/rules.hpp"

namespace pj {
namespace {

bool is_junction(Node node) { return node->op == Op::And || node->op == Op::Or; }

// Whether only truth matters can be asked of each term, which lets more rules see the terms. With a
// term that can fail it cannot: a null term does not stop an And, and a false one does.
Node push_truth(Builder& builder, Node term, int levels) {
  if (!is_junction(term) || !term->can_be_null || levels == 0) return builder.is_true(term);
  if (term->op == Op::And &&
      (term->is_unordered() || std::any_of(term->arguments.begin() + 1, term->arguments.end(),
                                           [](Node later) { return later->can_fail; }))) {
    return builder.is_true(term);
  }
  std::vector<Node> terms;
  terms.reserve(term->arguments.size());
  for (const Node inner : term->arguments) terms.push_back(push_truth(builder, inner, levels - 1));
  return builder.rebuild(term, std::move(terms));
}

// Terms that have an order may move and merge only within a run in which none can fail.
Node optimize_junction(Builder& builder, Node junction, Tests tests) {
  std::vector<Node> terms;
  std::vector<Node> run;
  const auto finish_run = [&] {
    if (junction->op == Op::And && !junction->is_unordered() && are_contradictory(run))
      run = {builder.boolean(false)};
    gather_sets(builder, junction->op, run, tests);
    std::ranges::stable_sort(run, {}, &NodeData::cost);
    terms.insert(terms.end(), run.begin(), run.end());
    run.clear();
  };
  for (const Node term : junction->arguments) {
    const bool stays = term->can_fail && !junction->is_unordered();
    if (stays) finish_run();
    (stays ? terms : run).push_back(term);
  }
  finish_run();
  return builder.rebuild(junction, std::move(terms));
}

}  // namespace

std::vector<Node> rewrite(std::vector<Node> roots, const Rewrite& replace) {
  const std::vector<Node> nodes = reachable(roots);
  std::vector<Node> replaced;
  replaced.reserve(nodes.size());
  const auto replacement_of = [&](Node node) {
    return replaced[std::ranges::lower_bound(nodes, node->id, {}, &NodeData::id) - nodes.begin()];
  };
  for (const Node node : nodes) {
    std::vector<Node> arguments = node->arguments;
    for (Node& argument : arguments) argument = replacement_of(argument);
    replaced.push_back(replace(node, std::move(arguments)));
  }
  for (Node& root : roots) root = root != nullptr ? replacement_of(root) : nullptr;
  return roots;
}

Node with_small_sets(Builder& builder, Node junction) {
  constexpr size_t fewest_in_a_set = 4;
  return junction->arguments.size() < fewest_in_a_set
             ? junction
             : optimize_junction(builder, junction, Tests::Apart);
}

Builder simplifying_builder(const Options& options) { return Builder(options, apply_identities); }

std::vector<Node> optimize(Builder& builder, std::vector<Node> roots) {
  // Shared junctions would make an unbounded descent exponential.
  constexpr int levels_of_truth = 4;
  Builder draft = simplifying_builder(builder.options());
  roots = rewrite(std::move(roots), [&](Node node, std::vector<Node> arguments) {
    draft.at(node->span);
    if (node->op == Op::IsTrue) return push_truth(draft, arguments[0], levels_of_truth);
    return simplify_pattern(draft, draft.rebuild(node, std::move(arguments)));
  });
  roots = rewrite(std::move(roots), [&](Node node, std::vector<Node> arguments) {
    if (arguments != node->arguments) node = draft.rebuild(node, std::move(arguments));
    if (node->op == Op::IsTrue && !node->can_fail && are_contradictory({node})) {
      return draft.boolean(false);
    }
    return is_junction(node) ? optimize_junction(draft, node, Tests::Fused) : node;
  });
  // Only the nodes that are still in use are kept.
  return rewrite(std::move(roots), [&](Node node, std::vector<Node> arguments) {
    return builder.rebuild(node, std::move(arguments));
  });
}

}  // namespace pj
