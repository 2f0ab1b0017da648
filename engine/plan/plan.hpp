// How an expression is evaluated on a chunk of rows. A plan is a tree of nodes that pass sets of
// rows to each other. Most leaves are a list of steps, each of which computes one column of values.
// A row that a node leaves undecided goes to the interpreter.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <vector>

#include "engine/ir/builder.hpp"
#include "engine/matchers/json/paths.hpp"
#include "engine/plan/column_loop.hpp"
#include "engine/plan/inline_vector_tests.hpp"
#include "engine/plan/kernel_call.hpp"
#include "engine/plan/signature.hpp"

namespace pj {

// A step never fails. It leaves a row undecided instead.
struct Step {
  // printer.cpp says how each runs.
  enum class Kind : uint8_t {
    Fixed,
    Column,
    Read,
    Kernel,
    Regex,
    Logic,
    Call,
    Shred,
    Field,
    Item,
    AnyItem
  };

  Kind kind = Kind::Call;
  Storage storage = Storage::Values;  // of its result
  bool is_shared = false;             // so it is computed for all the selected rows
  bool can_call = false;              // a kernel's operation can be called on the same arguments
  const ColumnLoop* loop = nullptr;   // which is tried before any call
  Node expression = nullptr;
  std::vector<uint32_t> arguments{};  // earlier steps
  size_t item = 0;   // in the plan's fixed values, kernels or JSON paths; or in those paths
  size_t index = 0;  // unique among the plan's nodes and steps
  double cost = 0;
};

struct PlanNode {
  // printer.cpp says how each runs.
  enum class Kind : uint8_t {
    Steps,
    ByRow,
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
  size_t index = 0;  // unique among the plan's nodes and steps
  double cost = 0;   // about the nanoseconds for each row
  std::vector<PlanNode> children{};
  std::vector<Step> steps{};  // the last gives the answer
  Node column = nullptr;      // that a fast path, Dictionary or Items reads
  size_t kernel = none;
  size_t row_function = none;
};

struct KernelOperand {
  Node node = nullptr;
  Storage storage = Storage::None;
  int64_t scale = 0;  // as in pj_encoding, of a column
};

struct Kernel {
  Signature signature;
  // These two are only for a kernel that the JIT compiles.
  Node expression = nullptr;
  std::vector<KernelOperand> inputs{};
  std::shared_ptr<const void> constants{};
  NativeKernel native{};

  [[nodiscard]] bool is_prebuilt() const { return expression == nullptr; }
};

struct RowFunctionPlan {
  Node expression = nullptr;
  std::vector<InlineVectorTest> inline_tests{};
  std::vector<Node> grammars{};  // the Parses and Capture nodes that become native code
};

// What compiling a plan may take.
struct CompileBudget {
  size_t grammar_size = 0;  // in the units of grammar::code_size
  size_t instructions = 0;  // of LLVM IR
};

struct Plan {
  std::optional<CompileBudget> budget;  // without one, it has only prebuilt kernels
  PlanNode root{};
  size_t index_count = 0;  // of nodes and steps
  size_t id_count = 0;     // above the id of every node of the IR that it has
  size_t constant_bytes = 0;
  std::vector<Kernel> kernels{};
  std::vector<RowFunctionPlan> row_functions{};
  std::vector<std::shared_ptr<const json::Paths>> json_paths{};
  std::vector<Node> fixed{};  // the same for every row, so they are evaluated once

  [[nodiscard]] bool needs_llvm() const {
    return !row_functions.empty() || !std::ranges::all_of(kernels, &Kernel::is_prebuilt);
  }
};

// What became of the rows at one node or step of a plan.
struct RowCounts {
  int64_t given = 0;
  int64_t left = 0;            // to its child, the interpreter or the runtime
  int64_t left_by_inline = 0;  // to the runtime, by the inline tests and grammars of a row function

  RowCounts& operator+=(const RowCounts& other) {
    given += other.given;
    left += other.left;
    left_by_inline += other.left_by_inline;
    return *this;
  }
};

// A plan for single rows is one ByRow node.
Plan make_plan(Builder& builder, Node root, bool for_rows,
               const std::optional<CompileBudget>& budget);

// Whether the node is the subject's column, or a field of a struct column that is, and a kernel can
// be given its layout.
bool is_column(Node node);

// Whether the node reads each row's text as a number, a date or a version.
bool parses_text(Node node);

// Whether the node looks for a constant anywhere in a text, as the substring kernels do.
bool is_substring_search(Node node);

// Whether the node tests a text for no more than a view has of it in place, however long it is.
bool needs_only_the_view(Node node);
// Whether the node is a column of text in a layout with views.
bool has_views(Node node);
// Whether a value of this type is eight bytes that a Vector kernel can store.
bool is_payload(Type type);

// The grammar::code_size of the node's grammar, or 0 if it has none.
size_t grammar_size(Node node);

}  // namespace pj
