// Flat hash sets, with linear probing, that are filled once and then only read. For ten million
// members std::unordered_set would take five times the memory, and miss the cache twice as often.
#pragma once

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

class IntegerTable {
 public:
  IntegerTable() = default;
  explicit IntegerTable(const std::vector<int64_t>& keys)
      : shift_(64 - slot_bits_for(keys.size())),
        slots_(keys.empty() ? 0 : size_t{1} << (64 - shift_)) {
    constexpr size_t ahead = 16;
    for (size_t i = 0; i < keys.size(); i++) {
      if (i + ahead < keys.size()) __builtin_prefetch(&slots_[first_slot(keys[i + ahead])]);
      has_zero_ |= keys[i] == 0;
      slots_[slot_of(keys[i])] = keys[i];
    }
  }

  [[nodiscard]] bool empty() const { return slots_.empty(); }
  [[nodiscard]] bool has(int64_t key) const {
    return key == 0 ? has_zero_ : !empty() && slots_[slot_of(key)] == key;
  }
  [[nodiscard]] size_t bytes() const { return slots_.size() * sizeof(int64_t); }

  void for_each(const auto& visit) const {
    if (has_zero_) visit(0);
    for (const int64_t key : slots_) {
      if (key != 0) visit(key);
    }
  }

 private:
  [[nodiscard]] size_t first_slot(int64_t key) const {
    constexpr uint64_t multiplier = 0x9e3779b97f4a7c15;
    const uint64_t mixed = static_cast<uint64_t>(key) * multiplier;
    return (mixed ^ mixed >> 32) * multiplier >> shift_;
  }

  // The one that has the key, or else an empty one.
  [[nodiscard]] size_t slot_of(int64_t key) const {
    size_t slot = first_slot(key);
    while (slots_[slot] != key && slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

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
      const size_t hash = std::hash<std::string_view>()(text);
      slots_[slot_of(text, hash)] = (hash & ~place_mask) | (std::data(text) - texts_.data());
    });
  }

  [[nodiscard]] bool empty() const { return count_ == 0; }
  [[nodiscard]] bool has(std::string_view text) const {
    return !empty() && slots_[slot_of(text, std::hash<std::string_view>()(text))] != 0;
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
