#include "engine/plan/printer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include <optional>

#include "engine/ir/printer.hpp"
#include "engine/matchers/regex/matcher.hpp"
#include "engine/plan/costs.hpp"

namespace pj {
namespace {

struct Description {
  std::string name;
  const char* how;
};

Description describe(PlanNode::Kind kind) {
  using enum PlanNode::Kind;
  switch (kind) {
    case Steps:
      return {"Steps", "a column of values at a time"};
    case ByRow:
      return {"ByRow", "each row in turn"};
    case ShortForms:
      return {"ShortForms", "fast path: a kernel for short numbers, dates or versions"};
    case SubstringByBuffer:
      return {"SubstringByBuffer",
              "fast path: a kernel that searches the bytes of all rows at once"};
    case AnySubstring:
      return {"AnySubstring", "fast path: one search of all rows' bytes for all the needles"};
    case AnswerCache:
      return {"AnswerCache", "fast path: a kernel that finds the answers for texts that recur"};
    case And:
      return {"And", "each child on the rows that are not false yet, in an order that it learns"};
    case Or:
      return {"Or", "each child on the rows that are not true yet, in an order that it learns"};
    case Not:
      return {"Not", "swaps the child's true and false rows"};
    case IsTrue:
      return {"IsTrue", "makes the child's null rows false"};
    case Dictionary:
      return {"Dictionary", "the child on each entry, then a look-up for each row"};
    case Items:
      return {"Items", "the child on the items of all rows at once"};
  }
  return {};
}

Description describe(const Kernel& kernel) {
  switch (kernel.signature.kind) {
    case KernelKind::HashSet:
      return {"HashSet", "a prebuilt kernel that looks each text up in a perfect hash table"};
    case KernelKind::SubstringByRow:
      return {"SubstringByRow", "a prebuilt kernel that searches each row's bytes"};
    default:
      if (kernel.signature.inputs[0] == Storage::Views ||
          std::ranges::count(kernel.inputs, Storage::Views, &KernelOperand::storage) > 0) {
        return {kernel.is_prebuilt() ? "Prebuilt[views]" : "Vector[views]",
                "a kernel with a row in each lane, which reads only the views"};
      }
      if (kernel.is_prebuilt()) return {"Prebuilt", "a prebuilt kernel with a row in each lane"};
      return {"Vector", "a compiled kernel with a row in each lane"};
  }
}

// Nothing for a step that only hands over what is there.
std::optional<Description> describe(const Step& step, const Plan& plan) {
  switch (step.kind) {
    case Step::Kind::Read:
      return Description{"Read", "the runtime reads each row's value"};
    case Step::Kind::Kernel:
      return describe(plan.kernels[step.item]);
    case Step::Kind::Regex:
      return Description{
          fmt::format("Regex[{}]",
                      static_cast<const pattern::Matcher*>(step.expression->site.data)->name()),
          "the pattern's matcher, on many rows at once"};
    case Step::Kind::Logic:
      return Description{"Logic",
                         "combines the steps before it, which run only where they are needed"};
    case Step::Kind::Call:
      if (step.loop != nullptr)
        return Description{"Loop", "the operation's own loop over a column"};
      return Description{"Call", "a call of the operation's function for each row"};
    case Step::Kind::Shred:
      return Description{"Shred",
                         "checks JSON by the keys that it has learned, and finds the fields"};
    case Step::Kind::Field:
      return Description{"Field", "reads one of those fields"};
    case Step::Kind::AnyItem:
      return Description{"AnyItem",
                         "runs the steps of its test on the items of all the lists at once"};
    default:
      return std::nullopt;
  }
}

class Listing {
 public:
  // A null expression is that of the parent.
  void entry(int depth, const Description& description, double cost, Node expression) {
    constexpr int name_width = 24;
    constexpr size_t expression_bytes = 60;
    depth_ = depth;
    text += fmt::format("{:{}}{:{}}{:7.2f} ns", "", 2 * depth, description.name,
                        std::max(1, name_width - 2 * depth), cost);
    if (expression != nullptr) text += "  " + print_inline(expression, expression_bytes);
    text += '\n';
    comment(description.how);
  }

  void comment(std::string_view words) {
    text += fmt::format("{:{}}; {}\n", "", 2 * depth_ + 2, words);
  }

  void decided(int64_t given, int64_t left) {
    comment(fmt::format("decided {} of {} rows", std::max<int64_t>(0, given - left), given));
  }

  std::string text;

 private:
  int depth_ = 0;
};

// The generated code counts for all the inline parts of a row function together.
void list_inline_parts(Listing& listing, const RowFunctionPlan& function, const RowCounts* counts,
                       int depth) {
  const auto list = [&](const Description& description, double cost, Node part) {
    listing.entry(depth, description, cost, part != function.expression ? part : nullptr);
    if (counts != nullptr) listing.decided(counts->given, counts->left_by_inline);
  };
  for (const InlineVectorTest& test : function.inline_tests) {
    list({"InlineVectorTest", "fast path: vector code for one text, inside the row function"},
         test.is_search ? cost::substring : cost::vector_parse, test.test);
  }
  for (const Node grammar : function.grammars) {
    list({"Grammar", "fast path: the grammar as native code, inside the row function"},
         grammar->cost, grammar);
  }
}

void list_node(Listing& listing, const Plan& plan, std::span<const RowCounts> all_counts,
               const PlanNode& node, Node parent, int depth) {
  using Kind = PlanNode::Kind;
  const RowCounts* counts = all_counts.empty() ? nullptr : &all_counts[node.index];
  std::vector<std::pair<const Step*, Description>> steps;
  for (const Step& step : node.steps) {
    if (const auto description = describe(step, plan)) steps.emplace_back(&step, *description);
  }
  // A lone step stands for its node.
  const bool is_lone = steps.size() == 1;
  const bool is_junction = node.kind == Kind::And || node.kind == Kind::Or;
  listing.entry(depth, is_lone ? steps[0].second : describe(node.kind), node.cost,
                node.expression != parent && !is_junction ? node.expression : nullptr);
  if (counts != nullptr && !is_junction && node.kind != Kind::Not && node.kind != Kind::IsTrue)
    listing.decided(counts->given,
                    counts->left + (is_lone ? all_counts[steps[0].first->index].left : 0));
  for (const auto& [step, description] : std::span(steps).subspan(is_lone ? 1 : 0)) {
    listing.entry(depth + 1, description, step->cost, step->expression);
    if (counts != nullptr &&
        (step->can_call || step->loop != nullptr || step->kind == Step::Kind::Shred))
      listing.decided(all_counts[step->index].given, all_counts[step->index].left);
  }
  if (node.row_function != PlanNode::none) {
    list_inline_parts(listing, plan.row_functions[node.row_function], counts, depth + 1);
  }
  for (const PlanNode& child : node.children) {
    list_node(listing, plan, all_counts, child, node.expression, depth + 1);
  }
}

}  // namespace

std::string print(const Plan& plan, std::span<const RowCounts> counts) {
  Listing listing;
  list_node(listing, plan, counts, plan.root, nullptr, 0);
  return listing.text;
}

std::string print_interpreted(Node root) {
  Listing listing;
  listing.entry(0, {"Interpreter", "the interpreter, on each row"}, root->cost + cost::row_call,
                root);
  return listing.text;
}

}  // namespace pj
