// The loops that count bits. They go by the host alone, since they are no vector code.
#include "engine/columns/row_set.hpp"

#include "engine/base/cpu.hpp"

namespace pj {

int RowSet::count() const {
  return call_for(host_cpu(), [&]() PJ_ALWAYS_INLINE {
    int count = 0;
#pragma GCC unroll 32
    for (const uint64_t word : words) count += count_ones(word);
    return count;
  });
}

// It writes a few rows too many, which costs less than mispredicting the end of each word.
void SelectionVector::assign(const RowSet& bits) {
  count = call_for(host_cpu(), [&]() PJ_ALWAYS_INLINE {
    uint16_t* next = rows.data();
    for (int i = 0; i < RowSet::word_count; i++) {
      uint64_t word = bits.words[i];
      if (word == ~uint64_t{0}) {
        for (int k = 0; k < 64; k++) next[k] = static_cast<uint16_t>(64 * i + k);
        next += 64;
        continue;
      }
      uint16_t* const end = next + count_ones(word);
      do {
#pragma GCC unroll 4
        for (int k = 0; k < at_once; k++, word &= word - 1) {
          *next++ = static_cast<uint16_t>(64 * i + std::countr_zero(word | uint64_t{1} << 63));
        }
      } while (next < end);
      next = end;
    }
    return static_cast<int>(next - rows.data());
  });
}

}  // namespace pj
