// Needles that may stand anywhere. A filter marks the places where one could start, and a Table
// tests those. If the testing outgrows the text, an Automaton takes over.
//
// For a few needles, the filter looks up the nibbles of up to four bytes with shuffles, 32 or 64
// places at a time (the idea of Hyperscan's Teddy). Otherwise it hashes a gram, a few bytes of the
// text, at every first, second, fourth or eighth place: the longer the shortest needle, the fewer
// grams are needed for one of them to fall inside any match.
#pragma once

#include <memory>
#include <mutex>

#include "engine/base/cpu.hpp"
#include "engine/matchers/literals/automaton.hpp"
#include "engine/matchers/literals/table.hpp"

namespace pj::literals {

inline constexpr size_t max_nibble_bytes = 4;

// Up to 16 needles, in 8 groups.
struct Bank {
  // By offset, by low or high nibble, and by its value: the groups that have it there.
  uint8_t groups[max_nibble_bytes][2][PJ_VECTOR_BYTES] = {};
};

class Search {
 public:
  static constexpr size_t few_needles = 32;  // for more, grams are as quick as nibbles

  // There is a needle, and none is empty. Otherwise as for a Table.
  Search(std::span<const std::string_view> needles, bool any_case, Cpu cpu);

  bool matches(std::string_view text) const { return (this->*scan_)(text); }

  // As LiteralSet::find_in_rows(), but it only adds to `found`.
  bool find_in_rows(const char* bytes, const int32_t* offsets, uint64_t* found, size_t count) const;

  // With the automaton, whether or not it has been built yet.
  size_t bytes() const;

 private:
  using Scan = bool (Search::*)(std::string_view text) const;
  // Sets a bit for each place of `count` blocks that passes the filter. It reads past the last.
  using Mark = void (Search::*)(const char* text, size_t count, uint64_t* marks) const;
  enum class Verdict { Match, NoMatch, Undecided };

  void prepare_grams();
  void prepare_nibbles(Cpu cpu);

  size_t slot_of(uint64_t word) const {
    return (word | ignored_bits_) * gram_multiplier_ >> shift_;
  }

  template <size_t stride>
  bool scan_grams(std::string_view text) const;
  template <size_t stride>
  void mark_grams(const char* text, size_t count, uint64_t* marks) const;
#ifdef __x86_64__
  template <size_t width>
  [[gnu::target("avx2")]] void mark_nibbles(const char* text, size_t count, uint64_t* marks) const;
  template <size_t width>
  [[gnu::target("avx512bw")]] void mark_nibbles_wide(const char* text, size_t count,
                                                     uint64_t* marks) const;
  template <size_t width>
  [[gnu::target("avx2")]] bool scan_nibbles(std::string_view text) const;
#endif

  // Bit i of `marks` stands for the place `base` + i.
  Verdict test_places(std::string_view text, size_t base, uint64_t marks, size_t& words) const;

  Scan scan_ = nullptr;
  Scan scan_grams_ = nullptr;
  Mark mark_ = nullptr;
  Table<PJ_AT_START> table_;
  uint64_t ignored_bits_;

  size_t gram_bytes_ = 0;
  uint64_t gram_multiplier_ = 0;  // shifted so that the bytes past the gram fall out of the product
  int shift_ = 0;
  std::vector<uint8_t> marks_;  // by a gram's slot: bit i if a needle has it at stride - 1 - i

  std::vector<Bank> banks_;
  size_t nibble_offset_ = 0;  // of those bytes in each needle

  mutable std::mutex mutex_;  // guards the building of the automaton
  mutable std::unique_ptr<Automaton> automaton_;
};

}  // namespace pj::literals
