// How native code evaluates an expression on a chunk of rows. A plan is a tree of steps that pass
// sets of rows to each other. Its leaves are generated code: a stage, which is vector code for all
// the rows at once, and a row function for the rows that the stage leaves undecided.
#pragma once

#include <memory>
#include <vector>

#include "engine/ir/builder.hpp"
#include "engine/plan/inline_vector_tests.hpp"
#include "engine/plan/perfect_hash_set.hpp"

namespace pj {

struct Stage {
  enum class Kind : uint8_t {
    Lanes,   // a row in each vector lane
    Screen,  // the same, for only the commonest forms of a number, date or version
    Search,  // a substring, in vectors of a row's bytes
    Scan,    // the same, across the bytes of all the rows
    Lookup,  // the row's text in a KeyTable, which gives a slot, which has an Answer
    Recall,  // the row's text in the Memo of what the step has answered
  };

  Kind kind = Kind::Lanes;
  Node node = nullptr;
  std::vector<Node> inputs;  // columns
  std::shared_ptr<const KeyTable> keys;
  // A Lookup's answers depend on `now`, so each is learned from the first row that has its key.
  bool learns = false;
  bool is_deferred = false;  // see DeferredStage
};

struct Step {
  enum class Kind : uint8_t {
    Rows,        // the row function alone
    Stage,       // a stage, then the row function
    Scan,        // the quick stage where that suits the chunk, else as Stage
    Screened,    // the quick stage, then as Stage for the rows that it leaves
    Remembered,  // a Recall stage, then the child on the rows that it leaves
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
  std::vector<Step> children;
  Node column = nullptr;
  size_t stage = 0;
  size_t quick_stage = 0;
  size_t row_function = 0;  // evaluates `node`; the logical steps have none
  size_t index = 0;         // unique in the plan
  double cost = 0;          // about the nanoseconds for each row
};

struct RowFunctionPlan {
  Node node = nullptr;
  bool is_rare = false;  // so it is compiled quickly rather than well
  std::vector<Shortcut> shortcuts{};
};

struct Plan {
  Step root;
  size_t step_count = 0;
  std::vector<Stage> stages;
  std::vector<RowFunctionPlan> row_functions;
};

Plan make_plan(Builder& builder, Node root, bool for_rows, bool may_defer);

// Whether the node is the subject's column, or a field of a struct column that is.
bool is_column(Node node);

// Whether the node reads each row's text as a number, a date or a version.
bool parses_text(Node node);

}  // namespace pj
