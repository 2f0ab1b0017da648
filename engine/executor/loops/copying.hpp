// Copies in whole blocks, where both sides have room for that.
#pragma once

#include <cstring>
#include <string_view>

#include "engine/executor/loops/loop_call.hpp"

namespace pj {

inline size_t bytes_in(const Texts& texts, const RowSet& rows) {
  size_t bytes = 0;
  rows.for_each([&](int row) { bytes += texts[row].size(); });
  return bytes;
}

// Returns the end of the copy.
[[gnu::always_inline]] inline char* copy_blocks(std::string_view text, char* out) {
  size_t at = 0;
  do {
    const auto block = peek<Block>(std::data(text) + at);
    std::memcpy(out + at, &block, sizeof block);
    at += block_bytes;
  } while (at < text.size());
  return out + text.size();
}

}  // namespace pj
