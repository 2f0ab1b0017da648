// Flat hash sets, with linear probing, that are filled once and then only read. For ten million
// members std::unordered_set would take five times the memory, and miss the cache twice as often.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <vector>

namespace pj {

// So that at most three quarters of the slots are taken, and in a small table far fewer.
inline int slot_bits_for(size_t count) {
  constexpr size_t small_count = size_t{1} << 16;
  return std::bit_width(count < small_count ? 4 * count + 1 : count + count / 3);
}

// A bitmap stands before the table, so that most keys which it lacks cost no branch and no miss of
// the cache. Where the members are near each other, it has a bit for each key and there is no
// table.
class IntegerTable {
 public:
  IntegerTable() = default;
  explicit IntegerTable(const std::vector<int64_t>& keys) {
    if (keys.empty()) return;
    constexpr uint64_t small_bitmap = uint64_t{1} << 18;
    constexpr uint64_t most_bits_for_a_key = 128;
    constexpr size_t usual_bits_for_a_key = 8;
    const auto [lowest, highest] = std::ranges::minmax(keys);
    lowest_ = lowest;
    const uint64_t span = highest - lowest_;
    if (span < std::max(small_bitmap, most_bits_for_a_key * keys.size())) {
      beyond_ = span + 1;
    } else {
      beyond_ = std::bit_ceil(std::max(small_bitmap / 8, usual_bits_for_a_key * keys.size()));
      fill_slots(keys);
    }
    bits_.assign(beyond_ / 64 + 1, 0);
    for (const int64_t key : keys) {
      const uint64_t bit = is_bitmap() ? bit_for<true>(key) : bit_for<false>(key);
      bits_[bit / 64] |= uint64_t{1} << bit % 64;
    }
  }

  [[nodiscard]] bool empty() const { return beyond_ == 0; }
  [[nodiscard]] bool is_bitmap() const { return slots_.empty(); }

  // Exact if it is a bitmap. It is not empty.
  template <bool is_bitmap>
  [[nodiscard]] uint64_t may_have(int64_t key) const {
    const uint64_t bit = bit_for<is_bitmap>(key);
    return bits_[bit / 64] >> bit % 64 & 1;
  }

  [[nodiscard]] bool has(int64_t key) const {
    if (is_bitmap()) return !empty() && may_have<true>(key) != 0;
    return key == 0 ? has_zero_ : slots_[slot_of(key)] == key;
  }

  // Of one that is no bitmap.
  void prefetch(int64_t key) const { __builtin_prefetch(&slots_[hash_of(key) >> shift_]); }

  [[nodiscard]] size_t bytes() const { return (slots_.size() + bits_.size()) * sizeof(int64_t); }

  void for_each(const auto& visit) const {
    for (size_t i = 0; is_bitmap() && i < bits_.size(); i++) {
      for (uint64_t word = bits_[i]; word != 0; word &= word - 1)
        visit(static_cast<int64_t>(lowest_ + 64 * i + std::countr_zero(word)));
    }
    if (has_zero_) visit(0);
    for (const int64_t key : slots_) {
      if (key != 0) visit(key);
    }
  }

 private:
  static uint64_t hash_of(int64_t key) {
    constexpr uint64_t multiplier = 0x9e3779b97f4a7c15;
    return (key ^ static_cast<uint64_t>(key) >> 32) * multiplier;
  }

  template <bool is_bitmap>
  [[nodiscard]] uint64_t bit_for(int64_t key) const {
    return is_bitmap ? std::min(key - lowest_, beyond_) : hash_of(key) >> 32 & (beyond_ - 1);
  }

  void fill_slots(const std::vector<int64_t>& keys) {
    constexpr size_t ahead = 16;
    shift_ = 64 - slot_bits_for(keys.size());
    slots_.resize(size_t{1} << (64 - shift_));
    for (size_t i = 0; i < keys.size(); i++) {
      if (i + ahead < keys.size()) prefetch(keys[i + ahead]);
      has_zero_ |= keys[i] == 0;
      slots_[slot_of(keys[i])] = keys[i];
    }
  }

  // The one that has the key, or else an empty one.
  [[nodiscard]] size_t slot_of(int64_t key) const {
    size_t slot = hash_of(key) >> shift_;
    while (slots_[slot] != key && slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  uint64_t lowest_ = 0;
  uint64_t beyond_ = 0;  // the count of bits. One more, which is 0, follows them.
  std::vector<uint64_t> bits_;
  int shift_ = 0;
  std::vector<int64_t> slots_;  // 0 where empty
  bool has_zero_ = false;
};

class TextTable {
 public:
  void add(std::string_view text) {
    const size_t size = text.size();
    texts_.append(reinterpret_cast<const char*>(&size), sizeof size).append(text);
    count_++;
  }

  // After the last add().
  void index() {
    slots_.assign(count_ == 0 ? 0 : size_t{1} << slot_bits_for(count_), 0);
    for_each([&](std::string_view text) {
      const size_t hash = hash_of(text);
      slots_[slot_of(text, hash)] = (hash & ~place_mask) | (std::data(text) - texts_.data());
    });
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] bool has(std::string_view text) const {
    return !empty() && has(text, hash_of(text));
  }

  // These let a caller with many texts overlap its waits for memory. The table is not empty.
  static size_t hash_of(std::string_view text) { return std::hash<std::string_view>()(text); }
  void prefetch(size_t hash) const { __builtin_prefetch(&slots_[hash & (slots_.size() - 1)]); }
  void prefetch_text(size_t hash) const {
    const uint64_t held = slots_[hash & (slots_.size() - 1)];
    __builtin_prefetch(&texts_[(held ^ hash) <= place_mask ? held & place_mask : 0]);
  }
  [[nodiscard]] bool has(std::string_view text, size_t hash) const {
    return slots_[slot_of(text, hash)] != 0;
  }

  [[nodiscard]] size_t bytes() const { return texts_.size() + slots_.size() * sizeof(uint64_t); }

  void for_each(const auto& visit) const {
    for (size_t place = sizeof(size_t); place <= texts_.size();) {
      const std::string_view text = text_at(place);
      visit(text);
      place += text.size() + sizeof(size_t);
    }
  }

 private:
  static constexpr uint64_t place_mask = (uint64_t{1} << 44) - 1;

  [[nodiscard]] std::string_view text_at(size_t place) const {
    size_t size = 0;
    std::memcpy(&size, &texts_[place - sizeof size], sizeof size);
    return {texts_.data() + place, size};
  }

  [[nodiscard]] size_t slot_of(std::string_view text, size_t hash) const {
    for (size_t slot = hash;; slot++) {
      slot &= slots_.size() - 1;
      const uint64_t held = slots_[slot];
      if (held == 0 || ((held ^ hash) <= place_mask && text_at(held & place_mask) == text))
        return slot;
    }
  }

  std::string texts_;  // each after its size
  size_t count_ = 0;
  std::vector<uint64_t> slots_;  // the top of a hash, and the place of its text; or 0
};

}  // namespace pj
