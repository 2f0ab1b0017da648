// Presents columns to a kernel in the one form that it knows: all of a chunk's rows, or a few of
// them packed together, in whole groups.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "engine/executor/inputs/text_offsets.hpp"
#include "engine/ir/node.hpp"

namespace pj {

// The column of a node that is_column(), and the rows where neither it nor a parent is null.
const pj_column& resolve(Node column, const Chunk& chunk, RowSet& valid);

// The text of one row of an input.
inline std::string_view text_at(const KernelInput& input, int row) {
  const auto limit = load<int32_t>(input.limits, row);
  if (input.bytes == nullptr)
    return {load<const char*>(input.values, row), static_cast<size_t>(limit)};
  return {input.bytes + load<int32_t>(input.values, row), input.bytes + limit};
}

class KernelInputs {
 public:
  explicit KernelInputs(Cpu cpu) : cpu_(cpu) {}

  // Sets the inputs and rows of `args`. Returns the rows that are unsafe to read,
  // which the kernel must not decide. Null `rows` means all.
  RowSet present(std::span<const Node> columns, const Chunk& chunk, const SelectionVector* rows,
                 Overread overread, KernelArgs& args);

  // The same for all the rows of one column of text, as offsets whatever its layout. Gives nothing
  // unless they follow each other in memory, and are few enough bytes to scan.
  std::optional<RowSet> present_adjacent(Node column, const Chunk& chunk, Overread overread,
                                         KernelArgs& args);

 private:
  void prepare(size_t column_count, int row_count, KernelArgs& args);

  struct Buffer {
    RowSet valid;
    RowSet booleans;
    union {
      TextSpans spans;
      TextOffsets offsets;
      alignas(64) char numbers[chunk_rows * 16];
    };
  };

  Cpu cpu_;
  std::vector<std::unique_ptr<Buffer>> buffers_;
  std::vector<KernelInput> inputs_;
};

}  // namespace pj
