// Prices each part in steps, and tries to prove that the grammar takes linear time. Time is lost
// only where text is read and then given back, so a grammar is linear unless it recurses or a loop
// can do that on a large scale in round after round.
#include <algorithm>

#include "engine/matchers/grammar/analysis.hpp"

namespace pj::grammar {
namespace {

// Testing whether an alternative can start costs a fraction of a step.
constexpr size_t alternatives_per_step = 16;
// The most that a linear grammar may spend on one round of a loop, and with each loop run once.
constexpr int64_t max_round_weight = 512;
constexpr int64_t max_linear_weight = 10'000;
// A Run up to this long counts as a constant.
constexpr uint32_t max_short_run = 64;

struct Cost {
  int64_t weight = 0;       // the steps of all that is below it, with each loop run once
  bool reads_far = false;   // it may read any amount of text
  bool wastes = false;      // it may match, and yet have read far past its end
  bool fails_late = false;  // it may read far, and then fail
  bool unproved = false;
};

int64_t steps_of(const Grammar& grammar, const Part& part) {
  int64_t steps = 1;
  if (part.kind == Kind::Literal) {
    steps += static_cast<int64_t>(grammar.literals[part.index].size()) / run_bytes_per_step;
  } else if (part.kind == Kind::Choice) {
    steps += static_cast<int64_t>(part.children.size() / alternatives_per_step);
  } else if (part.kind == Kind::Sequence || part.kind == Kind::Property) {
    for (const PartId child : part.children) steps += grammar.parts[child].steps;
  }
  return steps;
}

Cost cost_of(const Grammar& grammar, const Part& part, const std::vector<Cost>& earlier) {
  if (part.kind == Kind::Call) {
    const PartId body = grammar.rules[part.index].body;
    return body < earlier.size() ? earlier[body] : Cost{.unproved = true};
  }
  Cost cost{.weight = part.kind == Kind::Literal ? part.steps : 1};
  for (const PartId id : part.children) {
    const Cost& child = earlier[id];
    if (part.kind == Kind::Choice) cost.wastes |= cost.fails_late;
    if (part.kind == Kind::Sequence)
      cost.fails_late |= cost.reads_far && !grammar.parts[id].nullable;
    cost.weight += child.weight;
    cost.reads_far |= child.reads_far;
    cost.wastes |= child.wastes;
    cost.fails_late |= child.fails_late;
    cost.unproved |= child.unproved;
  }
  if (part.kind == Kind::Run) {
    cost.reads_far = part.max > max_short_run;
    cost.fails_late = part.min > max_short_run;
  } else if (part.kind == Kind::Repeat) {
    const bool counts_empty_rounds =
        grammar.parts[part.children[0]].nullable && (part.max != unbounded || part.min > 0);
    cost.unproved |= cost.wastes || counts_empty_rounds || cost.weight > max_round_weight;
    cost.reads_far = true;
    cost.wastes = cost.fails_late;
    cost.fails_late = !part.nullable && (cost.fails_late || part.min > 1);
  } else if (part.kind == Kind::Except) {
    cost.wastes = cost.fails_late;
    cost.fails_late = cost.reads_far;
  } else if (part.kind == Kind::Property) {
    cost.weight += grammar.steps_to_capture(grammar.properties[part.index]);
  }
  cost.unproved |= cost.weight > max_linear_weight;
  cost.weight = std::min(cost.weight, max_linear_weight);
  return cost;
}

}  // namespace

void measure_cost(Grammar& grammar) {
  std::vector<Cost> costs;
  for (Part& part : grammar.parts) {
    part.steps = steps_of(grammar, part);
    costs.push_back(cost_of(grammar, part, costs));
  }
  grammar.metered = costs[grammar.start].unproved;
}

size_t code_size(const Grammar& grammar) {
  constexpr size_t loop_size = 5;
  // Each loop around a part makes it dearer to compile by this fraction.
  constexpr size_t nesting_divisor = 16;
  std::vector<size_t> sizes;
  for (const Part& part : grammar.parts) {
    size_t size = part.kind == Kind::Literal ? static_cast<size_t>(part.steps) : 1;
    for (const PartId child : part.children) size += sizes[child];
    if (part.kind == Kind::Run || part.kind == Kind::Repeat) {
      size += loop_size + size / nesting_divisor;
    }
    sizes.push_back(std::min(size, size_t{UINT32_MAX}));
  }
  size_t total = sizes[grammar.start];
  for (const Rule& rule : grammar.rules) total += sizes[rule.body];
  return total;
}

}  // namespace pj::grammar
