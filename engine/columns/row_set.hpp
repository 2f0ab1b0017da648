// Rows are evaluated a chunk at a time, and a set of a chunk's rows is a RowSet.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <functional>

#include "runtime/nested/column.h"

namespace pj {

// Small enough that a chunk's working set stays in the first cache levels, and large enough that
// what happens once for each chunk costs little for each row.
constexpr int chunk_rows = 2048;

struct RowSet;

// Rows [first, first + count) of the column that holds the subject.
struct Chunk {
  const pj_column* subject = nullptr;
  int64_t first = 0;
  int count = 0;
  const RowSet* selection = nullptr;  // the caller's, if any. Other rows may point anywhere.
};

// Arrow only recommends alignment.
template <typename Value>
Value load(const void* values, int64_t row) {
  Value value;
  std::memcpy(&value, static_cast<const char*>(values) + row * sizeof value, sizeof value);
  return value;
}

// The baseline of x86-64 has no instruction that counts bits, and there std::popcount is a call.
// Where there is one, the compiler makes this into it.
constexpr int count_ones(uint64_t word) {
  word -= word >> 1 & 0x5555555555555555;
  word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
  return static_cast<int>(((word + (word >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

struct RowSet {
  static constexpr int word_count = chunk_rows / 64;

  std::array<uint64_t, word_count> words;

  RowSet() : words{} {}

  // What `combine` makes of the bits of some sets, in one pass. It is given vectors of words.
  [[gnu::always_inline]] static RowSet of(auto combine, const auto&... sets) {
    RowSet made(Unset{});
    made.assign(combine, sets...);
    return made;
  }

  // The same in place. This set may be among them.
  [[gnu::always_inline]] void assign(auto combine, const auto&... sets) {
    using Words = uint64_t __attribute__((vector_size(16)));
#pragma GCC unroll 16
    for (size_t i = 0; i < sizeof words / sizeof(Words); i++) {
      const Words made = Words{} | combine(load<Words>(sets.words.data(), i)...);
      std::memcpy(&words[2 * i], &made, sizeof made);
    }
  }

  static RowSet all() {
    return of([] { return ~uint64_t{0}; });
  }

  static RowSet first(int count) {
    if (count == chunk_rows) return all();
    RowSet bits;
    for (int i = 0; i < word_count; i++) {
      const int left = count - 64 * i;
      bits.words[i] = left >= 64 ? ~uint64_t{0} : (uint64_t{1} << std::max(left, 0)) - 1;
    }
    return bits;
  }

  // Bits [start, start + count) of a bitmap, reading no byte outside them. None means all set.
  static RowSet read(const uint8_t* bitmap, int64_t start, int count) {
    if (bitmap == nullptr) return first(count);
    const int shift = static_cast<int>(start % 8);
    std::array<uint64_t, word_count + 1> raw{};
    std::memcpy(raw.data(), bitmap + start / 8, (shift + count + 7) / 8);
    RowSet bits;
    for (int i = 0; i < word_count; i++) {
      bits.words[i] = raw[i] >> shift | raw[i + 1] << 1 << (63 - shift);
    }
    return count == chunk_rows ? bits : bits & first(count);
  }

  // `start` is a multiple of 8.
  void write(uint8_t* bitmap, int64_t start, int count) const {
    std::memcpy(bitmap + start / 8, words.data(), (count + 7) / 8);
  }

  [[nodiscard]] bool has(int row) const { return (words[row / 64] >> row % 64 & 1) != 0; }
  void add(int row) { add_if(true, row); }
  // Without a branch.
  void add_if(bool condition, int row) {
    const auto place = static_cast<unsigned>(row);
    words[place / 64] |= uint64_t{condition} << place % 64;
  }

  [[nodiscard]] bool empty() const {
    uint64_t all = 0;
    for (const uint64_t word : words) all |= word;
    return all == 0;
  }

  [[nodiscard]] int count() const;

  // Of a set that is not empty.
  [[nodiscard]] int lowest() const {
    int i = 0;
    while (words[i] == 0) i++;
    return 64 * i + std::countr_zero(words[i]);
  }

  // In ascending order.
  template <typename Visit>
  void for_each(Visit visit) const {
    for (int i = 0; i < word_count; i++) {
      for (uint64_t word = words[i]; word != 0; word &= word - 1) {
        visit(64 * i + std::countr_zero(word));
      }
    }
  }

  RowSet& operator&=(const RowSet& other) {
    assign(std::bit_and(), *this, other);
    return *this;
  }
  RowSet& operator|=(const RowSet& other) {
    assign(std::bit_or(), *this, other);
    return *this;
  }
  RowSet& operator-=(const RowSet& other) {
    assign(without, *this, other);
    return *this;
  }
  // It has the rows beyond the chunk's end too.
  friend RowSet operator~(const RowSet& set) { return of(std::bit_not(), set); }

  friend RowSet operator&(const RowSet& left, const RowSet& right) {
    return of(std::bit_and(), left, right);
  }
  friend RowSet operator|(const RowSet& left, const RowSet& right) {
    return of(std::bit_or(), left, right);
  }
  friend RowSet operator-(const RowSet& left, const RowSet& right) {
    return of(without, left, right);
  }

 private:
  struct Unset {};
  explicit RowSet(Unset /*tag*/) {}

  static constexpr auto without = [](auto kept, auto taken) { return kept & ~taken; };
};

// The rows of a chunk that are to be evaluated.
struct Selection {
  explicit Selection(const RowSet& rows) : rows(rows), count(rows.count()) {}
  Selection(const RowSet& rows, int count) : rows(rows), count(count) {}

  const RowSet& rows;
  int count;
};

// Some rows of a chunk, in ascending order.
struct SelectionVector {
  static constexpr int at_once = 4;

  std::array<uint16_t, chunk_rows + at_once> rows;
  int count = 0;

  void assign(const RowSet& bits);

  // From a bit for each place in this vector to a bit for each row.
  [[nodiscard]] RowSet scatter(const RowSet& packed) const {
    RowSet bits;
    for (int first = 0; first < count; first += 64) {
      uint64_t word = packed.words[first / 64] & ~uint64_t{0} >> std::max(0, first + 64 - count);
      for (; word != 0; word &= word - 1) bits.add(rows[first + std::countr_zero(word)]);
    }
    return bits;
  }
};

// What a test made of some rows. One that is in none of the three is null.
struct Outcome {
  RowSet yes;
  RowSet no;
  RowSet failed;

  void record(int row, bool succeeded, const pj_value& result) {
    if (!succeeded) {
      failed.add(row);
    } else if (result.kind == PJ_BOOLEAN) {
      (result.as.integer != 0 ? yes : no).add(row);
    }
  }

  Outcome& operator|=(const Outcome& other) {
    yes |= other.yes;
    no |= other.no;
    failed |= other.failed;
    return *this;
  }
};

}  // namespace pj
