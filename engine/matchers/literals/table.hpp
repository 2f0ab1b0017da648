// Needles that must stand at the start of a text, at its end, or be all of it. The bytes at that
// end are hashed to a bucket, which is sorted from the same end. No needle in it extends another,
// so a binary search meets the only one that can match.
#pragma once

#include <algorithm>
#include <bit>
#include <numeric>
#include <span>
#include <string_view>
#include <vector>

#include "runtime/core/bytes.h"
#include "runtime/core/options.h"

namespace pj::literals {

inline constexpr uint64_t hash_multiplier = 0x9E3779B97F4A7C15;

template <pj_anchor anchor>
class Table {
 public:
  // The needles must outlive the table. With `any_case` they have no A to Z.
  Table(std::span<const std::string_view> needles, bool any_case)
      : any_case_(any_case),
        shift_(64 - std::bit_width(needles.size() * buckets_per_needle + spare_buckets)),
        starts_((size_t{1} << (64 - shift_)) + 1) {
    std::vector<std::pair<size_t, std::string_view>> placed;
    placed.reserve(needles.size());
    for (const std::string_view needle : needles) shortest_ = std::min(shortest_, needle.size());
    for (const std::string_view needle : needles) placed.emplace_back(bucket_of(needle), needle);
    size_t words = 0;
    std::ranges::sort(placed, [&](const auto& a, const auto& b) {
      if (a.first != b.first) return a.first < b.first;
      const int order = compare_shared(a.second, b.second, words);
      return order != 0 ? order < 0 : a.second.size() < b.second.size();
    });
    for (const auto& [bucket, needle] : placed) {
      if (!needles_.empty() && compare(needle, needles_.back(), words) == 0) continue;
      needles_.push_back(needle);
      starts_[bucket + 1]++;
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  }

  // Adds the number of words that it compared to `words`.
  [[gnu::always_inline]] bool matches(std::string_view text, size_t& words) const {
    if (text.size() < shortest_) return false;
    const size_t bucket = bucket_of(text);
    for (size_t low = starts_[bucket], high = starts_[bucket + 1]; low < high;) {
      const size_t middle = (low + high) / 2;
      const int order = compare(text, needles_[middle], words);
      if (order == 0) return true;
      low = order > 0 ? middle + 1 : low;
      high = order > 0 ? high : middle;
    }
    return false;
  }

  size_t shortest() const { return shortest_; }
  std::span<const std::string_view> needles() const { return needles_; }

  size_t bytes() const {
    return starts_.capacity() * sizeof(uint32_t) + needles_.capacity() * sizeof(std::string_view);
  }

 private:
  static constexpr size_t buckets_per_needle = 4;
  static constexpr size_t spare_buckets = 128;
  static constexpr size_t max_key_bytes = 32;

  // `size` bytes that lie `skipped` bytes in from the anchored end.
  static uint64_t word_at(std::string_view text, size_t skipped, size_t size) {
    const size_t offset = anchor == PJ_AT_END ? text.size() - skipped - size : skipped;
    return pj_load_short_word(text.data() + offset, size);
  }

  [[gnu::always_inline]] size_t bucket_of(std::string_view text) const {
    const size_t size = anchor == PJ_WHOLE ? text.size() : std::min(shortest_, max_key_bytes);
    const size_t word_size = std::min<size_t>(size, PJ_WORD_BYTES);
    const uint64_t ignored = any_case_ ? PJ_EACH_BYTE(PJ_CASE_BIT) : 0;
    uint64_t hash = size;
    for (size_t i = 0; i + word_size < size; i += word_size) {
      hash = std::rotl((hash + (word_at(text, i, word_size) | ignored)) * hash_multiplier, 32);
    }
    return (hash + (word_at(text, size - word_size, word_size) | ignored)) * hash_multiplier >>
           shift_;
  }

  // The order of as many bytes as both have.
  [[gnu::always_inline]] int compare_shared(std::string_view text, std::string_view needle,
                                            size_t& words) const {
    const size_t shared = std::min(text.size(), needle.size());
    for (size_t i = 0; i < shared; i += PJ_WORD_BYTES) {
      const size_t size = std::min<size_t>(shared - i, PJ_WORD_BYTES);
      const uint64_t ours =
          any_case_ ? pj_lower_word(word_at(text, i, size)) : word_at(text, i, size);
      const uint64_t theirs = word_at(needle, i, size);
      words++;
      if (ours == theirs) continue;
      if (anchor == PJ_AT_END) return ours < theirs ? -1 : 1;
      return __builtin_bswap64(ours) < __builtin_bswap64(theirs) ? -1 : 1;
    }
    return 0;
  }

  // Zero for a match, and otherwise the order.
  [[gnu::always_inline]] int compare(std::string_view text, std::string_view needle,
                                     size_t& words) const {
    if (const int order = compare_shared(text, needle, words); order != 0) return order;
    if (text.size() < needle.size()) return -1;
    return anchor == PJ_WHOLE && text.size() > needle.size() ? 1 : 0;
  }

  bool any_case_;
  int shift_;
  size_t shortest_ = SIZE_MAX;
  std::vector<uint32_t> starts_;  // of each bucket in needles_, and the end of the last
  std::vector<std::string_view> needles_;
};

}  // namespace pj::literals
