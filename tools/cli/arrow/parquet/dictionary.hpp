// Numbers the distinct values of a column, as long as they are few.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace pj::cli::columnar {

// A larger dictionary costs more time than it saves room.
constexpr size_t most_dictionary_bytes = size_t{1} << 17;

// A value is the bits of a number, or a text.
template <typename Value>
class Dictionary {
 public:
  // It means nothing once the dictionary is full.
  uint16_t index_of(Value value) {
    const uint16_t slot = hash(value);
    const uint16_t index = slots_[slot];
    return index != none && entries_[index] == value ? index : find_or_add(value, slot);
  }

  [[nodiscard]] bool is_full() const {
    return entries_.size() >= most_entries || bytes_ > most_dictionary_bytes;
  }
  [[nodiscard]] const std::vector<Value>& entries() const { return entries_; }

 private:
  static constexpr size_t slot_count = size_t{1} << 16;
  static constexpr size_t most_entries = slot_count / 4;
  static constexpr uint16_t none = UINT16_MAX;
  static constexpr uint64_t golden_ratio = 0x9e3779b97f4a7c15;

  // Numbers that are near each other get slots that are, so they seldom collide and stay in cache.
  static uint16_t hash(uint64_t bits) { return bits + ((bits >> 16) * golden_ratio >> 48); }
  static uint16_t hash(std::string_view text) { return std::hash<std::string_view>()(text); }

  [[gnu::noinline]] uint16_t find_or_add(Value value, uint16_t slot) {
    // Steps of one would creep along those runs of slots.
    const uint16_t step = slot * golden_ratio >> 48 | 1;
    for (; slots_[slot] != none; slot += step) {
      if (entries_[slots_[slot]] == value) return slots_[slot];
    }
    if (is_full()) return 0;
    if constexpr (std::is_same_v<Value, std::string_view>) bytes_ += value.size();
    entries_.push_back(value);
    return slots_[slot] = static_cast<uint16_t>(entries_.size() - 1);
  }

  std::vector<uint16_t> slots_ = std::vector<uint16_t>(slot_count, none);
  std::vector<Value> entries_;
  size_t bytes_ = 0;
};

}  // namespace pj::cli::columnar
