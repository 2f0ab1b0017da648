// How native code evaluates an expression on a chunk of rows. A plan is a tree of nodes that pass
// sets of rows to each other. They call two kinds of generated code: a kernel is vector code for
// many rows at once, and a row function answers for any one row that a kernel leaves undecided.
#pragma once

#include <memory>
#include <vector>

#include "engine/ir/builder.hpp"
#include "engine/plan/inline_vector_tests.hpp"
#include "engine/plan/perfect_hash_set.hpp"

namespace pj {

struct PlanNode {
  // printer.cpp says how each runs.
  enum class Kind : uint8_t {
    ByRow,
    Regex,
    // A kernel that takes any data.
    Vector,
    HashSet,
    SubstringByRow,
    // A fast path, which suits only some data. Its child is the general way to the same answer.
    ShortForms,
    SubstringByBuffer,
    AnySubstring,
    AnswerCache,
    // Logic on the answers of the children.
    And,
    Or,
    Not,
    IsTrue,
    // The child tests another column than the subject's.
    Dictionary,
    Items,
  };

  static constexpr size_t none = SIZE_MAX;

  Kind kind = Kind::ByRow;
  Node expression = nullptr;
  size_t index = 0;  // unique in the plan
  double cost = 0;   // about the nanoseconds for each row
  std::vector<PlanNode> children{};
  Node column = nullptr;  // that a node without a kernel reads
  size_t kernel = none;
  size_t row_function = none;  // every node but the logical ones has one
};

struct Kernel {
  PlanNode::Kind kind = PlanNode::Kind::Vector;
  Node expression = nullptr;  // of a Vector or ShortForms kernel, as LaneRewriter has it
  std::vector<Node> inputs;   // columns
  std::shared_ptr<const PerfectHashSet> keys{};
  bool is_deferred = false;  // see DeferredKernel
};

struct RowFunctionPlan {
  Node expression = nullptr;
  bool is_rare = false;  // so it is compiled quickly rather than well
  std::vector<InlineVectorTest> inline_tests{};
  std::vector<Node> grammars{};  // the Parses and Capture nodes that become native code
};

// What compiling a plan may take.
struct CompileBudget {
  bool defers_kernels = false;  // those behind a fast path
  size_t grammar_size = 0;      // in the units of grammar::code_size
  size_t instructions = 0;      // of LLVM IR
};

struct Plan {
  CompileBudget budget;
  PlanNode root{};
  size_t node_count = 0;
  std::vector<Kernel> kernels{};
  std::vector<RowFunctionPlan> row_functions{};
  std::vector<Node> invariants{};  // the same for every row, so they are evaluated once
};

// What became of the rows at one node of a plan.
struct RowCounts {
  int64_t given = 0;
  int64_t left = 0;            // to its child or its row function
  int64_t left_by_inline = 0;  // to the runtime, by the inline tests and grammars of that function

  RowCounts& operator+=(const RowCounts& other) {
    given += other.given;
    left += other.left;
    left_by_inline += other.left_by_inline;
    return *this;
  }
};

// A plan for single rows is one ByRow node.
Plan make_plan(Builder& builder, Node root, bool for_rows, const CompileBudget& budget);

// Whether the node is the subject's column, or a field of a struct column that is, and a kernel can
// be given its layout.
bool is_column(Node node);

// Whether the node reads each row's text as a number, a date or a version.
bool parses_text(Node node);

// Whether the node looks for a constant anywhere in a text, as the substring kernels do.
bool is_substring_search(Node node);

// Whether a value of this type is eight bytes that a Vector kernel can store.
bool is_payload(Type type);

// The grammar::code_size of the node's grammar, or 0 if it has none.
size_t grammar_size(Node node);

}  // namespace pj
