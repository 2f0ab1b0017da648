#include "engine/plan/plan.hpp"

#include <algorithm>
#include <functional>
#include <unordered_map>

#include "engine/ir/attachments.hpp"
#include "engine/optimizer/optimizer.hpp"
#include "engine/plan/backend.hpp"
#include "runtime/timezone/timezone.h"

namespace pj {
namespace {

// Costs in nanoseconds for each row. They only have to rank the steps.
constexpr double row_call_cost = 10;
constexpr double search_cost = 4;
constexpr double pattern_cost = 25;
constexpr double lookup_cost = 4;
constexpr double dictionary_cost = 0.7;
// More terms than this in one loop would spill its registers.
constexpr size_t most_fused_terms = 16;

bool is_dictionary(Node column) { return column->field->encoding.layout == PJ_LAYOUT_DICTIONARY; }

// What the planner knows of a node.
struct Facts {
  std::vector<Node> columns;     // that it reads, by id
  bool has_vector_form = false;  // it and all its arguments have a vector form
  bool only_names_zone = true;  // it reads text only as a zone's name, and `now` only for that zone
  bool is_pure = true;
  bool reads_now = false;
};

class Planner {
 public:
  Planner(Builder& builder, Plan& plan, bool may_defer)
      : builder_(builder), plan_(plan), may_defer_(may_defer) {}

  PlanNode plan_rows(Node node) {
    return leaf(PlanNode::Kind::Rows, node, node->cost + row_call_cost);
  }

  PlanNode plan_value(Node node) {
    if (node->type == Type::Boolean) return plan_test(node);
    const bool is_payload = node->type == Type::Int || node->type == Type::Long ||
                            node->type == Type::Double || node->type == Type::DateTime ||
                            node->type == Type::TimeSpan;
    return is_payload && facts(node).has_vector_form ? plan_lanes(node) : plan_rows(node);
  }

 private:
  const Facts& facts(Node node) {
    if (const auto found = facts_.find(node); found != facts_.end()) return found->second;
    Facts made;
    made.has_vector_form = vector_cost(node) >= 0;
    made.is_pure = !node->impure;
    made.reads_now = node->op == Op::Now;
    if (is_column(node)) {
      made.columns = {node};
      made.only_names_zone = false;
      return facts_[node] = made;
    }
    const bool is_zone_call = node->op == Op::ZoneOffset || node->op == Op::ZoneAbbreviation;
    for (const Node argument : node->arguments) {
      const Facts& inner = facts(argument);
      made.has_vector_form &= inner.has_vector_form;
      made.is_pure &= inner.is_pure;
      made.reads_now |= inner.reads_now;
      const bool is_name = node->op == Op::ToZone && is_column(argument);
      made.only_names_zone &=
          argument->op == Op::Now ? is_zone_call : is_name || inner.only_names_zone;
      // The test of an AnyItem reads the items, not this subject.
      if (node->op == Op::AnyItem && argument != (*node)[0]) continue;
      made.columns.insert(made.columns.end(), inner.columns.begin(), inner.columns.end());
    }
    std::ranges::sort(made.columns, {}, &NodeData::id);
    made.columns.erase(std::unique(made.columns.begin(), made.columns.end()), made.columns.end());
    return facts_[node] = made;
  }

  std::vector<Node> text_columns(Node node) {
    std::vector<Node> columns = facts(node).columns;
    std::erase_if(columns, [](Node column) { return !is_text(column->type); });
    return columns;
  }

  PlanNode make(PlanNode::Kind kind, Node node, double cost) {
    return {.kind = kind, .node = node, .index = plan_.step_count++, .cost = cost};
  }

  PlanNode leaf(PlanNode::Kind kind, Node node, double cost) {
    PlanNode step = make(kind, node, cost);
    step.row_function = plan_.row_functions.size();
    plan_.row_functions.push_back({.node = node, .is_rare = kind != PlanNode::Kind::Rows});
    return step;
  }

  PlanNode plan_stage(Kernel kernel, double cost) {
    PlanNode step = leaf(PlanNode::Kind::Kernel, kernel.node, cost);
    kernel.inputs = facts(kernel.node).columns;
    step.kernel = plan_.kernels.size();
    plan_.kernels.push_back(std::move(kernel));
    return step;
  }

  // The quick kernel has the same test and inputs as the step's own.
  PlanNode with_quick_stage(PlanNode step, Kernel::Kind kind) {
    Kernel quick = plan_.kernels[step.kernel];
    quick.kind = kind;
    plan_.kernels[step.kernel].is_deferred = may_defer_;
    step.kind =
        kind == Kernel::Kind::SubstringByBuffer ? PlanNode::Kind::Scan : PlanNode::Kind::Screened;
    step.quick_stage = plan_.kernels.size();
    plan_.kernels.push_back(std::move(quick));
    return step;
  }

  // A step that takes long over a text, and gives the same answer each time, gains from a
  // AnswerCache.
  PlanNode remembered(PlanNode child) {
    constexpr size_t most_memos = 8;  // each takes 100 KiB in every thread
    const Facts& known = facts(child.node);
    const bool reads_one_text = known.columns.size() == 1 && is_text(known.columns[0]->type) &&
                                !is_dictionary(known.columns[0]);
    if (!reads_one_text || !known.is_pure || (known.reads_now && !known.only_names_zone) ||
        std::ranges::count(plan_.kernels, Kernel::Kind::AnswerCache, &Kernel::kind) == most_memos) {
      return child;
    }
    if (child.kind == PlanNode::Kind::Kernel) plan_.kernels[child.kernel].is_deferred = may_defer_;
    PlanNode step = make(PlanNode::Kind::Remembered, child.node, child.cost);
    step.column = known.columns[0];
    step.quick_stage = plan_.kernels.size();
    plan_.kernels.push_back({Kernel::Kind::AnswerCache, child.node, known.columns});
    step.children.push_back(std::move(child));
    return step;
  }

  PlanNode plan_lanes(Node node) {
    double cost = 0;
    for (const Node part : reachable({node})) cost += std::max(0.0, vector_cost(part));
    const PlanNode step = plan_stage({.kind = Kernel::Kind::Vector, .node = node}, cost);
    return has_short_forms(node) ? with_quick_stage(step, Kernel::Kind::ShortForms) : step;
  }

  PlanNode plan_search(Node node) {
    const PlanNode step =
        plan_stage({.kind = Kernel::Kind::SubstringByRow, .node = node}, search_cost);
    const bool is_scattered = (*node)[0]->field->encoding.layout == PJ_LAYOUT_SPANS;
    return is_scattered ? step : with_quick_stage(step, Kernel::Kind::SubstringByBuffer);
  }

  PlanNode plan_lookup(Node node, std::vector<std::string> keys, bool ignore_case, bool learns) {
    return plan_stage({.kind = Kernel::Kind::HashSet,
                       .node = node,
                       .keys = std::make_shared<PerfectHashSet>(std::move(keys), ignore_case),
                       .learns = learns},
                      lookup_cost);
  }

  PlanNode plan_zones(Node node) {
    std::vector<std::string> names;
    names.reserve(pj_zone_count());
    for (size_t i = 0; i < pj_zone_count(); i++) {
      names.emplace_back(pj_zone_name(i).data, pj_zone_name(i).size);
    }
    return remembered(plan_lookup(node, std::move(names), true, true));
  }

  PlanNode plan_dictionary(Node node, Node column) {
    const Node entry = builder_.subject(column->field->children.data());
    const Node test = rewrite({node}, [&](Node part, std::vector<Node> arguments) {
      if (part == column) return entry;
      return arguments == part->arguments ? part : builder_.rebuild(part, std::move(arguments));
    })[0];
    PlanNode step = leaf(PlanNode::Kind::Dictionary, node, dictionary_cost);
    step.column = column;
    step.children.push_back(plan_test(test));
    return step;
  }

  PlanNode plan_items(Node node) {
    PlanNode child = plan_test((*node)[1]);
    PlanNode step = leaf(PlanNode::Kind::Items, node, 1 + child.cost * usual_items);
    step.column = (*node)[0];
    step.children.push_back(std::move(child));
    return step;
  }

  bool names_zone(Node node) {
    const Facts& known = facts(node);
    return known.only_names_zone && known.is_pure && known.columns.size() == 1;
  }

  bool reads_one_dictionary(Node node) {
    const Facts& known = facts(node);
    return known.columns.size() == 1 && is_dictionary(known.columns[0]) && known.is_pure;
  }

  static bool is_search(Node node) {
    return node->op == Op::Match && is_column((*node)[0]) && can_search(node);
  }

  static bool is_pattern(Node node) { return node->op == Op::Regex && is_column((*node)[0]); }

  static bool is_set(Node node) {
    return node->op == Op::MatchAny && is_column((*node)[0]) &&
           (node->site.option & PJ_WHOLE) == PJ_WHOLE;
  }

  static bool is_needles(Node node) {
    return node->op == Op::MatchAny && is_column((*node)[0]) && is_text((*node)[0]->type) &&
           (node->site.option & PJ_WHOLE) == PJ_ANYWHERE;
  }

  static bool is_quantifier(Node node) {
    return node->op == Op::AnyItem && is_column((*node)[0]) && (*node)[0]->type == Type::List &&
           !node->can_fail;
  }

  static bool is_logical(Node node) {
    return node->op == Op::And || node->op == Op::Or || node->op == Op::Not ||
           (node->op == Op::IsTrue && (*node)[0]->type == Type::Boolean);
  }

  // Whether any part of a test can be done better than row by row.
  bool has_fast_part(Node node) {
    if (const auto found = fast_parts_.find(node); found != fast_parts_.end()) return found->second;
    const auto fast = [&](Node term) { return has_fast_part(term); };
    return fast_parts_[node] = facts(node).has_vector_form || reads_one_dictionary(node) ||
                               names_zone(node) || is_search(node) || is_set(node) ||
                               is_pattern(node) || is_needles(node) || is_quantifier(node) ||
                               (is_logical(node) && std::ranges::any_of(node->arguments, fast));
  }

  // Terms whose keys fit gain from being one step: they share loads and parses.
  struct FusionKey {
    enum class Way : uint8_t { Alone, Dictionary, Zone, Lanes, Rows } way;
    std::vector<Node> columns;
    std::vector<Node> parses{};  // of a term in lanes

    [[nodiscard]] bool fits(const FusionKey& other) const {
      return (way == other.way && columns == other.columns) ||
             std::ranges::find_first_of(parses, other.parses) != parses.end();
    }
  };

  FusionKey fusion_key(Node term) {
    using enum FusionKey::Way;
    if (reads_one_dictionary(term)) return {Dictionary, facts(term).columns};
    if (names_zone(term)) return {Zone, facts(term).columns};
    if (facts(term).has_vector_form) {
      std::vector<Node> parses = reachable({term});
      std::erase_if(parses, std::not_fn(parses_text));
      return {Lanes, text_columns(term), std::move(parses)};
    }
    return {has_fast_part(term) ? Alone : Rows, facts(term).columns};
  }

  // A term may move up to an earlier group only if neither it nor one that it passes can fail.
  std::vector<std::vector<Node>> fuse(const std::vector<Node>& terms) {
    std::vector<std::vector<Node>> groups;
    std::vector<FusionKey> keys;
    size_t first_open = 0;
    for (const Node term : terms) {
      if (term->can_fail && !groups.empty()) first_open = groups.size() - 1;
      const FusionKey key = fusion_key(term);
      size_t home = key.way == FusionKey::Way::Alone ? groups.size() : first_open;
      const auto has_room = [&] {
        return key.way != FusionKey::Way::Lanes || groups[home].size() < most_fused_terms;
      };
      while (home < groups.size() && !(keys[home].fits(key) && has_room())) home++;
      if (home == groups.size()) {
        groups.emplace_back();
        keys.push_back(key);
      }
      groups[home].push_back(term);
      if (term->can_fail) first_open = home;
    }
    return groups;
  }

  PlanNode plan_junction(Node node) {
    std::vector<std::vector<Node>> groups = fuse(node->arguments);
    if (groups.size() == 1) return plan_lanes(node);
    PlanNode step = make(node->op == Op::And ? PlanNode::Kind::And : PlanNode::Kind::Or, node, 0);
    for (std::vector<Node>& group : groups) {
      step.cost +=
          step.children.emplace_back(plan_test(builder_.rebuild(node, std::move(group)))).cost;
    }
    return step;
  }

  PlanNode plan_test(Node node) {
    // A graph with much sharing would be a far larger tree of steps.
    constexpr size_t most_steps = 256;
    if (plan_.step_count > most_steps) return plan_rows(node);
    if (!has_fast_part(node)) return remembered(plan_rows(node));
    if (reads_one_dictionary(node)) return plan_dictionary(node, facts(node).columns[0]);
    if (names_zone(node)) return plan_zones(node);
    if (node->op == Op::And || node->op == Op::Or) return plan_junction(node);
    if (facts(node).has_vector_form && (!is_logical(node) || text_columns(node).size() <= 1)) {
      return plan_lanes(node);
    }
    if (is_search(node)) return plan_search(node);
    if (is_pattern(node) || is_needles(node)) {
      PlanNode step = leaf(is_pattern(node) ? PlanNode::Kind::Pattern : PlanNode::Kind::Needles,
                           node, pattern_cost);
      step.column = (*node)[0];
      return step.kind == PlanNode::Kind::Pattern ? remembered(step) : step;
    }
    if (is_quantifier(node)) return plan_items(node);
    if (is_set(node)) {
      return plan_lookup(node, static_cast<const NeedleSet&>(*node->attachment).needles(),
                         (node->site.option & PJ_IGNORE_CASE) != 0, false);
    }
    PlanNode step =
        make(node->op == Op::Not ? PlanNode::Kind::Not : PlanNode::Kind::IsTrue, node, 0);
    step.cost = step.children.emplace_back(plan_test((*node)[0])).cost;
    return step;
  }

  Builder& builder_;
  Plan& plan_;
  bool may_defer_;
  std::unordered_map<Node, Facts> facts_;
  std::unordered_map<Node, bool> fast_parts_;
};

}  // namespace

bool is_column(Node node) {
  if (node->field == nullptr) return false;
  return node->op == Op::Subject || (node->op == Op::Child && is_column((*node)[0]) &&
                                     (*node)[0]->field->encoding.layout == PJ_LAYOUT_STRUCT);
}

bool parses_text(Node node) {
  return (node->op == Op::ToNumber || node->op == Op::ToTimestamp || node->op == Op::ToSemver) &&
         is_text((*node)[0]->type) && !(*node)[0]->is_constant();
}

Plan make_plan(Builder& builder, Node root, bool for_rows, bool may_defer) {
  Plan plan;
  Planner planner(builder, plan, may_defer);
  plan.root = for_rows ? planner.plan_rows(root) : planner.plan_value(root);
  if (for_rows) plan.row_functions[0].inline_tests = find_inline_vector_tests(builder, root);
  return plan;
}

}  // namespace pj
