#include "engine/matchers/grammar/character_class.hpp"

#include <algorithm>

#include "runtime/text/unicode.h"

namespace pj::grammar {
namespace {

constexpr uint32_t last_character = PJ_INVALID_BASE + UINT8_MAX;

ByteSet high_bytes() { return ~ByteSet() << ascii_size; }

}  // namespace

Character first_character(std::string_view text) {
  const char* next = text.data();
  const uint32_t number = pj_decode(&next, text.data() + text.size());
  return {number, static_cast<size_t>(next - text.data())};
}

CharacterClass::CharacterClass(std::vector<CharacterRange> ranges) {
  std::ranges::sort(ranges, {}, &CharacterRange::low);
  for (const CharacterRange range : ranges) {
    if (ranges_.empty() || range.low > ranges_.back().high + 1) ranges_.push_back(range);
    ranges_.back().high = std::max(ranges_.back().high, range.high);
  }
  for (const auto [low, high] : ranges_) {
    for (uint32_t byte = low; byte <= high && byte < ascii_size; ++byte) certain_.set(byte);
    if (high >= ascii_size) {
      beyond_ = low <= ascii_size && high == last_character ? Beyond::All : Beyond::Some;
    }
  }
  if (beyond_ == Beyond::All) certain_ |= high_bytes();
}

std::optional<CharacterClass> CharacterClass::of_one(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const auto [number, size] = first_character(text);
  return size == text.size() ? std::optional(CharacterClass({{number, number}})) : std::nullopt;
}

CharacterClass CharacterClass::starting_with(const ByteSet& bytes) {
  std::vector<CharacterRange> ranges;
  for (uint32_t byte = 0; byte < ascii_size; ++byte) {
    if (bytes[byte]) ranges.push_back({byte, byte});
  }
  if ((bytes & high_bytes()) == high_bytes()) ranges.push_back({ascii_size, last_character});
  return CharacterClass(std::move(ranges));
}

CharacterClass CharacterClass::complement() const {
  std::vector<CharacterRange> gaps;
  uint32_t next = 0;
  for (const auto [low, high] : ranges_) {
    if (low > next) gaps.push_back({next, low - 1});
    next = high + 1;
  }
  if (next <= last_character) gaps.push_back({next, last_character});
  return CharacterClass(std::move(gaps));
}

ByteSet CharacterClass::possible_bytes() const {
  return is_ascii() ? certain_ : certain_ | high_bytes();
}

size_t CharacterClass::member_size(std::string_view text) const {
  if (text.empty()) return 0;
  const auto [number, size] = first_character(text);
  if (number < ascii_size) return certain_[number] ? 1 : 0;
  const auto range = std::ranges::lower_bound(ranges_, number, {}, &CharacterRange::high);
  return range != ranges_.end() && range->low <= number ? size : 0;
}

size_t CharacterClass::end_of_run(std::string_view text, size_t position) const {
  for (;;) {
    while (position < text.size() && certain_[static_cast<uint8_t>(text[position])]) ++position;
    const size_t size = beyond_ == Beyond::Some ? member_size(text.substr(position)) : 0;
    if (size == 0) return position;
    position += size;
  }
}

}  // namespace pj::grammar
