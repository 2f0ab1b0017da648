// How native code evaluates an expression on a chunk of rows. A plan is a tree of steps that pass
// sets of rows to each other. Its leaves are generated code: a kernel, which is vector code for all
// the rows at once, and a row function for the rows that the kernel leaves undecided.
#pragma once

#include <memory>
#include <vector>

#include "engine/ir/builder.hpp"
#include "engine/plan/inline_vector_tests.hpp"
#include "engine/plan/perfect_hash_set.hpp"

namespace pj {

struct Kernel {
  enum class Kind : uint8_t {
    Vector,             // a row in each vector lane
    ShortForms,         // the same, for only the commonest forms of a number, date or version
    SubstringByRow,     // a substring, in vectors of a row's bytes
    SubstringByBuffer,  // the same, across the bytes of all the rows
    HashSet,      // the row's text in a PerfectHashSet, which gives a slot, which has an Answer
    AnswerCache,  // the row's text in the AnswerCache of what the step has answered
  };

  Kind kind = Kind::Vector;
  Node node = nullptr;
  std::vector<Node> inputs;  // columns
  std::shared_ptr<const PerfectHashSet> keys;
  // A Lookup's answers depend on `now`, so each is learned from the first row that has its key.
  bool learns = false;
  bool is_deferred = false;  // see DeferredKernel
};

struct PlanNode {
  enum class Kind : uint8_t {
    Rows,        // the row function alone
    Kernel,      // a kernel, then the row function
    Scan,        // the quick kernel where that suits the chunk, else as Kernel
    Screened,    // the quick kernel, then as Kernel for the rows that it leaves
    Remembered,  // a AnswerCache kernel, then the child on the rows that it leaves
    And,         // the children, each on the rows that are still open
    Or,          //
    Not,         //
    IsTrue,      //
    Needles,     // a set of substrings on all the bytes of `column` at once, else the row function
    Pattern,     // a regular expression on all the open rows of `column` at once
    Dictionary,  // the child on each entry of `column`, then a look-up for each row
    Items,       // the child on all the items of `column`, then an Or for each row
  };

  Kind kind = Kind::Rows;
  Node node = nullptr;
  std::vector<PlanNode> children;
  Node column = nullptr;
  size_t kernel = 0;
  size_t quick_stage = 0;
  size_t row_function = 0;  // evaluates `node`; the logical steps have none
  size_t index = 0;         // unique in the plan
  double cost = 0;          // about the nanoseconds for each row
};

struct RowFunctionPlan {
  Node node = nullptr;
  bool is_rare = false;  // so it is compiled quickly rather than well
  std::vector<InlineVectorTest> inline_tests{};
};

struct Plan {
  PlanNode root;
  size_t step_count = 0;
  std::vector<Kernel> kernels;
  std::vector<RowFunctionPlan> row_functions;
};

Plan make_plan(Builder& builder, Node root, bool for_rows, bool may_defer);

// Whether the node is the subject's column, or a field of a struct column that is.
bool is_column(Node node);

// Whether the node reads each row's text as a number, a date or a version.
bool parses_text(Node node);

}  // namespace pj
