// Presents columns to a kernel in the one form that it knows, in whole groups of rows.
#pragma once

#include <span>

#include "engine/executor/inputs/slot.hpp"
#include "engine/ir/node.hpp"

namespace pj {

// Nothing shows whether such a row leads anywhere, so one that is not selected is taken for null.
constexpr bool has_pointers(pj_layout layout) {
  return layout == PJ_LAYOUT_SPANS || layout == PJ_LAYOUT_POINTER_VIEWS;
}

// The column of a node that is_column(), and the rows where neither it nor a parent is null.
const pj_column& resolve(Node column, const Chunk& chunk, RowSet& valid);

// `storage` is the column's own, or Views or None. The rows that are unsafe to read become
// undecided.
void present(Node column, Storage storage, const RowsInHand& rows, Overread overread, Cpu cpu,
             Slot& slot);

// The same for all the rows of a column of text, as offsets whatever its layout. False unless they
// follow each other in memory, and are few enough bytes to scan.
bool present_adjacent(Node column, const RowsInHand& rows, Overread overread, Cpu cpu, Slot& slot);

}  // namespace pj
