// The values of one column or step, for the rows in hand.
#pragma once

#include <memory>
#include <vector>

#include "engine/executor/inputs/text_offsets.hpp"
#include "engine/plan/signature.hpp"

namespace pj {

// All of a chunk's rows, or a few of them packed together.
struct RowsInHand {
  RowsInHand(const Chunk& chunk, const SelectionVector* packed)
      : chunk(chunk),
        packed(packed),
        count(packed != nullptr ? packed->count : chunk.count),
        padded_count((count + group_rows - 1) / group_rows * group_rows) {}

  [[nodiscard]] int64_t in_column(int row) const {
    return chunk.first + (packed != nullptr ? packed->rows[row] : row);
  }

  const Chunk& chunk;
  const SelectionVector* packed;
  int count;
  int padded_count;  // in whole groups
};

// The text of one row of an input.
inline std::string_view text_at(const KernelInput& input, int row) {
  const auto limit = load<int32_t>(input.limits, row);
  if (input.bytes == nullptr)
    return {load<const char*>(input.values, row), static_cast<size_t>(limit)};
  return {input.bytes + load<int32_t>(input.values, row), input.bytes + limit};
}

// Nothing in it means anything for a row that nobody has asked for.
class Slot {
 public:
  union Buffer {
    TextSpans spans;
    TextOffsets offsets;
    alignas(64) std::array<int64_t, size_t{2} * chunk_rows> words;
    std::array<pj_value, chunk_rows> values;
  };

  Buffer& buffer() {
    if (!buffer_) buffer_ = std::make_unique_for_overwrite<Buffer>();
    return *buffer_;
  }

  // Of a row that is neither null nor undecided. The value may be put in `place`.
  [[gnu::always_inline]] const pj_value* read(int row, pj_kind kind, pj_value& place) const {
    if (fixed != nullptr) return fixed;
    switch (storage) {
      case Storage::Values:
        return static_cast<const pj_value*>(input.values) + row;
      case Storage::Offsets:
      case Storage::Spans: {
        const std::string_view text = text_at(input, row);
        pj_set_text(&place, text.data(), text.size());
        return &place;
      }
      case Storage::Bits:
        pj_set_boolean(&place, bits.truth.has(row));
        return &place;
      case Storage::Int32:
        pj_set_integer(&place, kind, load<int32_t>(input.values, row));
        return &place;
      default:
        pj_set_integer(&place, kind, load<int64_t>(input.values, row));
        return &place;
    }
  }

  KernelResult bits;
  RowSet valid;  // the rows that are not null, for a kernel
  KernelInput input;
  Storage storage = Storage::None;
  const pj_value* fixed = nullptr;  // the value of every row
  bool is_ready = false;
  std::vector<char> copies;  // of a column's texts, where they may not be overread

 private:
  std::unique_ptr<Buffer> buffer_;
};

}  // namespace pj
