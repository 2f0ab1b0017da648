// Where the items of each list of a chunk begin.
#pragma once

#include "engine/base/cpu.hpp"
#include "engine/columns/row_set.hpp"

namespace pj {

// Writes one more offset than the chunk has rows. False if they are malformed.
inline bool read_list_offsets(const pj_column& lists, const Chunk& chunk, Cpu cpu,
                              int64_t* offsets) {
  const auto read = [&](auto offset_at) {
    return call_for(cpu, [=, first = chunk.first, count = chunk.count]() PJ_ALWAYS_INLINE {
      uint64_t all = offsets[0] = offset_at(first);
      for (int row = 0; row < count; row++) {
        const uint64_t end = offsets[row + 1] = offset_at(first + row + 1);
        all |= end | (end - offset_at(first + row));
      }
      return static_cast<int64_t>(all) >= 0;
    });
  };
  const void* values = lists.values;
  const pj_layout layout = lists.encoding.layout;
  const bool ascend =
      layout == PJ_LAYOUT_FIXED_LIST
          ? read([size = lists.encoding.scale](int64_t row) { return row * size; })
      : layout == PJ_LAYOUT_LIST32
          ? read([values](int64_t row) { return int64_t{load<int32_t>(values, row)}; })
          : read([values](int64_t row) { return load<int64_t>(values, row); });
  return ascend && offsets[chunk.count] <= lists.children[0].length;
}

}  // namespace pj
