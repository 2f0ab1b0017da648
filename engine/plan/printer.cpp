#include "engine/plan/printer.hpp"

#include <fmt/core.h>

#include <algorithm>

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
    case ByRow:
      return {"ByRow", "the row function, on each row"};
    case Regex:
      return {"Regex", "the pattern's matcher, on many rows at once"};
    case Vector:
      return {"Vector", "a kernel with a row in each lane"};
    case HashSet:
      return {"HashSet", "a kernel that looks each text up in a perfect hash table"};
    case SubstringByRow:
      return {"SubstringByRow", "a kernel that searches each row's bytes"};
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
  const RowCounts* counts = all_counts.empty() ? nullptr : &all_counts[node.index];
  const bool is_junction = node.kind == PlanNode::Kind::And || node.kind == PlanNode::Kind::Or;
  Description description = describe(node.kind);
  if (node.kind == PlanNode::Kind::Regex) {
    description.name += fmt::format(
        "[{}]", static_cast<const pattern::Matcher*>(node.expression->site.data)->name());
  }
  listing.entry(depth, description, node.cost,
                node.expression != parent && !is_junction ? node.expression : nullptr);
  if (node.kernel != PlanNode::none && plan.kernels[node.kernel].is_deferred) {
    listing.comment("compiled once enough rows need it");
  }
  if (counts != nullptr && node.row_function != PlanNode::none)
    listing.decided(counts->given, counts->left);
  if (node.kind == PlanNode::Kind::ByRow) {
    list_inline_parts(listing, plan.row_functions[node.row_function], counts, depth + 1);
  }
  for (const PlanNode& child : node.children) {
    list_node(listing, plan, all_counts, child, node.expression, depth + 1);
  }
}

}  // namespace

std::string name_of(PlanNode::Kind kind) { return describe(kind).name; }

std::string print(const Plan& plan, std::span<const RowCounts> counts) {
  Listing listing;
  list_node(listing, plan, counts, plan.root, nullptr, 0);
  return listing.text;
}

std::string print_interpreted(Node root) {
  Listing listing;
  listing.entry(0, {"Interpreter", "the interpreter, on each row"},
                root->cost + cost::least_interpreted_row, root);
  return listing.text;
}

}  // namespace pj
