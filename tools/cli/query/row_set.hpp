// Some of the rows of a block, as the library's bitmap.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace pj::cli {

class RowSet {
 public:
  void fill(size_t rows) { words_.assign(rows / word_bits + 1, ~uint64_t{0}); }
  [[nodiscard]] bool has(size_t row) const { return (words_[row / word_bits] & bit(row)) != 0; }
  void remove(size_t row) { words_[row / word_bits] &= ~bit(row); }

  // Becomes the rows of `whole` that it lacks.
  void invert_within(const RowSet& whole) {
    for (size_t i = 0; i < words_.size(); i++) words_[i] = ~words_[i] & whole.words_[i];
  }

  void for_each_below(size_t end, const auto& visit) const {
    for (size_t first = 0; first < end; first += word_bits) {
      uint64_t word = words_[first / word_bits];
      if (end - first < word_bits) word &= bit(end) - 1;
      for (; word != 0; word &= word - 1) visit(first + std::countr_zero(word));
    }
  }

  [[nodiscard]] size_t count_below(size_t end) const {
    size_t count = std::popcount(words_[end / word_bits] & (bit(end) - 1));
    for (size_t i = 0; i < end / word_bits; i++) count += std::popcount(words_[i]);
    return count;
  }

  [[nodiscard]] const uint8_t* bitmap() const {
    return reinterpret_cast<const uint8_t*>(words_.data());
  }
  uint8_t* bitmap() { return reinterpret_cast<uint8_t*>(words_.data()); }

 private:
  static constexpr size_t word_bits = 64;
  static uint64_t bit(size_t row) { return uint64_t{1} << row % word_bits; }

  std::vector<uint64_t> words_;
};

}  // namespace pj::cli
