// Presents columns to a stage in the one form that it knows: all of a chunk's rows, or a few of
// them packed together, in whole groups.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/execution/backend.hpp"
#include "engine/execution/text_spans.hpp"

namespace pj {

// The column of a node that is_column(), and the rows where neither it nor a parent is null.
const pj_column& resolve(Node column, const Chunk& chunk, Bits& valid);

class StageInputs {
 public:
  // Sets the frame's inputs and rows. Returns the rows that could not be presented,
  // which the stage must not decide. Null `rows` means all.
  Bits present(std::span<const Node> columns, const Chunk& chunk, const RowList* rows, Reach reach,
               StageFrame& frame);

 private:
  struct Buffer {
    Bits valid;
    Bits booleans;
    union {
      TextSpans spans;
      alignas(64) char numbers[chunk_rows * 16];
    };
  };

  std::vector<std::unique_ptr<Buffer>> buffers_;
  std::vector<StageInput> inputs_;
};

}  // namespace pj
