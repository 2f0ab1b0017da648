// For the nodes that test another column than the subject's: a dictionary's entries, or a list's
// items.
#pragma once

#include "engine/executor/node_state.hpp"
#include "engine/plan/costs.hpp"

namespace pj {

// What the node costs for each row that it leaves to the interpreter.
inline double cost_by_row(const PlanNode& node) {
  return node.expression->cost + cost::row_call + cost::row_read;
}

// Tests rows [begin, end) of a column, and calls `visit` with each chunk's first row and outcome.
void test_rows(NodeState& test, const pj_column& column, int64_t begin, int64_t end, auto visit) {
  for (int64_t first = begin; first < end; first += chunk_rows) {
    const int count = static_cast<int>(std::min<int64_t>(chunk_rows, end - first));
    visit(first, test.test({&column, first, count}, {RowSet::first(count), count}));
  }
}

using RowBytes = std::array<uint8_t, chunk_rows>;

// The rows whose byte has this one bit set.
inline RowSet rows_with(const RowBytes& bytes, unsigned bit) {
  RowSet bits;
  auto* packed = reinterpret_cast<uint8_t*>(bits.words.data());
#ifdef __SSE2__
  using Vector = char __attribute__((vector_size(16)));
  using Words = uint64_t __attribute__((vector_size(16)));
  for (size_t i = 0; i < bytes.size(); i += sizeof(Vector)) {
    Words words;
    std::memcpy(&words, &bytes[i], sizeof words);
    words <<= 7 - std::countr_zero(bit);
    const auto top_bits =
        static_cast<uint16_t>(__builtin_ia32_pmovmskb128(std::bit_cast<Vector>(words)));
    std::memcpy(packed + i / 8, &top_bits, sizeof top_bits);
  }
#else
  for (size_t i = 0; i < bytes.size(); i += 8) {
    uint64_t word = 0;
    std::memcpy(&word, &bytes[i], sizeof word);
    // The multiplication gathers the low bit of each byte into the top byte.
    packed[i / 8] = (word >> std::countr_zero(bit) & 0x0101010101010101) * 0x0102040810204080 >> 56;
  }
#endif
  return bits;
}

}  // namespace pj
