// A column loop is an operation's own loop over a column, for work that does not suit vector lanes.
// It decides the usual rows, and leaves the rest to the operation's function.
#pragma once

#include "engine/ir/node.hpp"

namespace pj {

class LoopCall;

struct ColumnLoop {
  void (*run)(LoopCall& call);
  double cost;  // about the nanoseconds for each row
};

// Null if it has none. engine/executor/loops/table.cpp has them all.
const ColumnLoop* column_loop_of(Node node);

}  // namespace pj
