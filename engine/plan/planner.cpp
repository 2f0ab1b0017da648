#include "engine/plan/plan.hpp"

#include <algorithm>
#include <functional>
#include <unordered_map>

#include "engine/ir/attachments.hpp"
#include "engine/matchers/grammar/analysis.hpp"
#include "engine/matchers/grammar/object.hpp"
#include "engine/optimizer/optimizer.hpp"
#include "engine/plan/backend.hpp"
#include "engine/plan/costs.hpp"
#include "engine/plan/lanes.hpp"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

using Kind = PlanNode::Kind;

// More terms than this in one loop would spill its registers.
constexpr size_t most_fused_terms = 16;

bool is_dictionary(Node column) { return column->field->encoding.layout == PJ_LAYOUT_DICTIONARY; }

// What the planner knows of a node.
struct Facts {
  std::vector<Node> columns;    // that it reads, by id
  bool only_names_zone = true;  // it reads text only as a zone's name, and `now` only for that zone
  bool is_pure = true;
  bool reads_now = false;
};

class Planner {
 public:
  Planner(Builder& builder, Plan& plan)
      : builder_(builder), plan_(plan), lanes_(builder, plan.invariants) {}

  PlanNode plan_by_row(Node node) { return leaf(Kind::ByRow, node, node->cost + cost::row_call); }

  PlanNode plan_value(Node node) {
    if (node->type == Type::Boolean) return plan_test(node);
    return is_payload(node->type) && has_vector_form(node) ? plan_vector(node) : plan_by_row(node);
  }

 private:
  const Facts& facts(Node node) {
    if (const auto found = facts_.find(node); found != facts_.end()) return found->second;
    Facts made;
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

  bool all_have_forms(Node node) {
    if (const auto found = with_forms_.find(node); found != with_forms_.end()) return found->second;
    const auto has_form = [&](Node part) { return all_have_forms(part); };
    return with_forms_[node] =
               vector_cost(node) >= 0 && std::ranges::all_of(node->arguments, has_form);
  }

  bool has_vector_form(Node node) { return all_have_forms(lanes_.in_lanes(node)); }

  std::vector<Node> text_columns(Node node) {
    std::vector<Node> columns = facts(node).columns;
    std::erase_if(columns, [](Node column) { return !is_text(column->type); });
    return columns;
  }

  PlanNode make(Kind kind, Node node, double cost) {
    return {.kind = kind, .expression = node, .index = plan_.node_count++, .cost = cost};
  }

  PlanNode leaf(Kind kind, Node node, double cost) {
    PlanNode made = make(kind, node, cost);
    made.row_function = plan_.row_functions.size();
    RowFunctionPlan function{.expression = node, .is_rare = kind != Kind::ByRow};
    std::ranges::copy_if(reachable({node}), std::back_inserter(function.grammars), [&](Node part) {
      const size_t size = grammar_size(part);
      return size > 0 && size <= plan_.budget.grammar_size;
    });
    plan_.row_functions.push_back(std::move(function));
    return made;
  }

  PlanNode with_kernel(PlanNode node) {
    node.kernel = plan_.kernels.size();
    const bool has_lanes = node.kind == Kind::Vector || node.kind == Kind::ShortForms;
    plan_.kernels.push_back({node.kind,
                             has_lanes ? lanes_.in_lanes(node.expression) : node.expression,
                             facts(node.expression).columns});
    return node;
  }

  // Puts a fast path in front of the general way.
  PlanNode fast_path(Kind kind, PlanNode general) {
    PlanNode made = make(kind, general.expression, general.cost);
    made.column = facts(general.expression).columns[0];
    made.row_function = general.row_function;
    if (general.kernel != PlanNode::none)
      plan_.kernels[general.kernel].is_deferred = plan_.budget.defers_kernels;
    made.children.push_back(std::move(general));
    return made;
  }

  // A node that takes long over a text, and gives the same answer each time, gains from a cache.
  PlanNode cached(PlanNode general) {
    constexpr ptrdiff_t most_caches = 8;  // each takes 128 KiB in every thread
    const Facts& known = facts(general.expression);
    const bool reads_one_text = known.columns.size() == 1 && is_text(known.columns[0]->type) &&
                                !is_dictionary(known.columns[0]);
    if (!reads_one_text || !known.is_pure || (known.reads_now && !known.only_names_zone) ||
        std::ranges::count(plan_.kernels, Kind::AnswerCache, &Kernel::kind) == most_caches) {
      return general;
    }
    PlanNode made = with_kernel(fast_path(Kind::AnswerCache, std::move(general)));
    if (known.only_names_zone) made.cost = cost::cached_zone;
    return made;
  }

  PlanNode plan_vector(Node node) {
    double cost = 0;
    for (const Node part : reachable({lanes_.in_lanes(node)}))
      cost += std::max(0.0, vector_cost(part));
    const PlanNode general = with_kernel(leaf(Kind::Vector, node, cost));
    return has_short_forms(lanes_.in_lanes(node))
               ? with_kernel(fast_path(Kind::ShortForms, general))
               : general;
  }

  PlanNode plan_substring(Node node) {
    const PlanNode general = with_kernel(leaf(Kind::SubstringByRow, node, cost::substring));
    const bool is_scattered = (*node)[0]->field->encoding.layout == PJ_LAYOUT_SPANS;
    return is_scattered ? general : with_kernel(fast_path(Kind::SubstringByBuffer, general));
  }

  PlanNode plan_any_substring(Node node) {
    PlanNode made = fast_path(Kind::AnySubstring, plan_by_row(node));
    made.cost = cost::automaton;
    // Its row function is one call, which gains nothing from being compiled well.
    plan_.row_functions.back().is_rare = true;
    return made;
  }

  PlanNode plan_regex(Node node) {
    PlanNode made = leaf(Kind::Regex, node, cost::automaton);
    made.column = (*node)[0];
    return cached(std::move(made));
  }

  PlanNode plan_hash_set(Node node) {
    PlanNode made = with_kernel(leaf(Kind::HashSet, node, cost::hash_set));
    plan_.kernels.back().keys =
        std::make_shared<PerfectHashSet>(static_cast<const NeedleSet&>(*node->attachment).needles(),
                                         (node->site.option & PJ_IGNORE_CASE) != 0);
    return made;
  }

  PlanNode plan_dictionary(Node node, Node column) {
    const Node entry = builder_.subject(column->field->children.data());
    const Node test = rewrite({node}, [&](Node part, std::vector<Node> arguments) {
      if (part == column) return entry;
      return arguments == part->arguments ? part : builder_.rebuild(part, std::move(arguments));
    })[0];
    PlanNode made = leaf(Kind::Dictionary, node, cost::dictionary);
    made.column = column;
    made.children.push_back(plan_test(test));
    return made;
  }

  PlanNode plan_items(Node node) {
    PlanNode child = plan_test((*node)[1]);
    PlanNode made = leaf(Kind::Items, node, cost::list + child.cost * usual_items);
    made.column = (*node)[0];
    made.children.push_back(std::move(child));
    return made;
  }

  bool names_zone(Node node) {
    const Facts& known = facts(node);
    return known.only_names_zone && known.is_pure && known.columns.size() == 1;
  }

  bool reads_one_dictionary(Node node) {
    const Facts& known = facts(node);
    return known.columns.size() == 1 && is_dictionary(known.columns[0]) && known.is_pure;
  }

  static bool is_substring(Node node) { return is_substring_search(node) && is_column((*node)[0]); }

  static bool is_regex(Node node) { return node->op == Op::Regex && is_column((*node)[0]); }

  static bool is_set(Node node) {
    return node->op == Op::MatchAny && is_column((*node)[0]) &&
           (node->site.option & PJ_WHOLE) == PJ_WHOLE;
  }

  static bool is_any_substring(Node node) {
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
    return fast_parts_[node] = has_vector_form(node) || reads_one_dictionary(node) ||
                               names_zone(node) || is_substring(node) || is_set(node) ||
                               is_regex(node) || is_any_substring(node) || is_quantifier(node) ||
                               (is_logical(node) && std::ranges::any_of(node->arguments, fast));
  }

  // Terms whose keys fit gain from being one node: they share loads and parses.
  struct FusionKey {
    enum class Way : uint8_t { Alone, Dictionary, Zone, Vector, ByRow } way;
    std::vector<Node> columns;
    std::vector<Node> parses{};  // of a term with a vector form

    [[nodiscard]] bool fits(const FusionKey& other) const {
      return (way == other.way && columns == other.columns) ||
             std::ranges::find_first_of(parses, other.parses) != parses.end();
    }
  };

  FusionKey fusion_key(Node term) {
    using enum FusionKey::Way;
    if (reads_one_dictionary(term)) return {Dictionary, facts(term).columns};
    if (names_zone(term)) return {Zone, facts(term).columns};
    if (has_vector_form(term)) {
      std::vector<Node> parses = reachable({lanes_.in_lanes(term)});
      std::erase_if(parses, std::not_fn(parses_text));
      return {Vector, text_columns(term), std::move(parses)};
    }
    return {has_fast_part(term) ? Alone : ByRow, facts(term).columns};
  }

  // Where terms have an order, one may move up to an earlier group only if neither it nor one that
  // it passes can fail.
  std::vector<std::vector<Node>> fuse(Node junction) {
    std::vector<std::vector<Node>> groups;
    std::vector<FusionKey> keys;
    size_t first_open = 0;
    for (const Node term : junction->arguments) {
      const bool stays = term->can_fail && !junction->is_unordered();
      if (stays && !groups.empty()) first_open = groups.size() - 1;
      const FusionKey key = fusion_key(term);
      size_t home = key.way == FusionKey::Way::Alone ? groups.size() : first_open;
      const auto has_room = [&] {
        return key.way != FusionKey::Way::Vector || groups[home].size() < most_fused_terms;
      };
      while (home < groups.size() && !(keys[home].fits(key) && has_room())) home++;
      if (home == groups.size()) {
        groups.emplace_back();
        keys.push_back(key);
      }
      groups[home].push_back(term);
      if (stays) first_open = home;
    }
    return groups;
  }

  PlanNode plan_junction(Node node) {
    std::vector<std::vector<Node>> groups = fuse(node);
    if (groups.size() == 1) return has_vector_form(node) ? plan_vector(node) : plan_by_row(node);
    PlanNode made = make(node->op == Op::And ? Kind::And : Kind::Or, node, 0);
    for (std::vector<Node>& group : groups) {
      made.cost +=
          made.children.emplace_back(plan_test(builder_.rebuild(node, std::move(group)))).cost;
    }
    return made;
  }

  PlanNode plan_test(Node node) {
    // A graph with much sharing would be a far larger tree.
    constexpr size_t most_nodes = 256;
    if (plan_.node_count > most_nodes) return plan_by_row(node);
    if (reads_one_dictionary(node)) return plan_dictionary(node, facts(node).columns[0]);
    if (!has_fast_part(node) || names_zone(node)) return cached(plan_by_row(node));
    if (node->op == Op::And || node->op == Op::Or) return plan_junction(node);
    if (has_vector_form(node) && (!is_logical(node) || text_columns(node).size() <= 1)) {
      return plan_vector(node);
    }
    if (is_substring(node)) return plan_substring(node);
    if (is_any_substring(node)) return plan_any_substring(node);
    if (is_regex(node)) return plan_regex(node);
    if (is_quantifier(node)) return plan_items(node);
    if (is_set(node)) return plan_hash_set(node);
    if (!is_logical(node)) return plan_by_row(node);
    PlanNode made = make(node->op == Op::Not ? Kind::Not : Kind::IsTrue, node, 0);
    made.cost = made.children.emplace_back(plan_test((*node)[0])).cost;
    return made;
  }

  Builder& builder_;
  Plan& plan_;
  LaneRewriter lanes_;
  std::unordered_map<Node, Facts> facts_;
  std::unordered_map<Node, bool> with_forms_;
  std::unordered_map<Node, bool> fast_parts_;
};

}  // namespace

bool is_column(Node node) {
  if (node->field == nullptr) return false;
  const pj_layout layout = node->field->encoding.layout;
  if (layout == PJ_LAYOUT_INTERVAL || layout == PJ_LAYOUT_FIXED_BYTES ||
      layout == PJ_LAYOUT_LIST_VIEWS)
    return false;
  return node->op == Op::Subject || (node->op == Op::Child && is_column((*node)[0]) &&
                                     (*node)[0]->field->encoding.layout == PJ_LAYOUT_STRUCT);
}

bool parses_text(Node node) {
  return (node->op == Op::ToNumber || node->op == Op::ShortNumber || node->op == Op::ToTimestamp ||
          node->op == Op::ToSemver) &&
         is_text((*node)[0]->type) && !(*node)[0]->is_constant();
}

bool is_substring_search(Node node) {
  if (node->op != Op::Match) return false;
  const Node needle = (*node)[1];
  return (node->site.option & PJ_WHOLE) == PJ_ANYWHERE && is_text((*node)[0]->type) &&
         needle->is_constant() && !needle->is_null() && !needle->text().empty() &&
         pj_is_valid_utf8(needle->site.constant.as.text);
}

bool is_payload(Type type) {
  return type == Type::Int || type == Type::Long || type == Type::Double ||
         type == Type::DateTime || type == Type::TimeSpan;
}

size_t grammar_size(Node node) {
  const bool has_grammar = node->op == Op::Parses || node->op == Op::Capture;
  return has_grammar ? grammar::code_size(grammar::grammar_of(&node->site)) : 0;
}

Plan make_plan(Builder& builder, Node root, bool for_rows, const CompileBudget& budget) {
  Plan plan{budget};
  Planner planner(builder, plan);
  plan.root = for_rows ? planner.plan_by_row(root) : planner.plan_value(root);
  if (for_rows) plan.row_functions[0].inline_tests = find_inline_vector_tests(builder, root);
  return plan;
}

}  // namespace pj
