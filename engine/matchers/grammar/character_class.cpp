#include "engine/matchers/grammar/character_class.hpp"

namespace pj::grammar {
namespace {

ByteSet high_bytes() { return ~ByteSet() << first_non_ascii; }

}  // namespace

Character first_character(std::string_view text) {
  const size_t size = text.size();
  const char32_t code = take_first(text);
  return {code, size - text.size()};
}

CharacterClass::CharacterClass(CharacterSet members) : members_(std::move(members)) {
  for (const auto [first, last] : members_.ranges()) {
    for (char32_t byte = first; byte <= last && byte < first_non_ascii; ++byte) certain_.set(byte);
    if (last >= first_non_ascii) {
      beyond_ = first <= first_non_ascii && last == last_code_point ? Beyond::All : Beyond::Some;
    }
  }
  if (beyond_ == Beyond::All) certain_ |= high_bytes();
}

std::optional<CharacterClass> CharacterClass::of_one(std::string_view text) {
  if (text.empty()) return std::nullopt;
  const char32_t code = take_first(text);
  return text.empty() ? std::optional(CharacterClass(CharacterSet::of(code))) : std::nullopt;
}

CharacterClass CharacterClass::starting_with(const ByteSet& bytes) {
  std::vector<CharacterRange> ranges;
  for (char32_t byte = 0; byte < first_non_ascii; ++byte) {
    if (bytes[byte]) ranges.push_back({byte, byte});
  }
  if ((bytes & high_bytes()) == high_bytes()) ranges.push_back({first_non_ascii, last_code_point});
  return CharacterClass(CharacterSet(std::move(ranges)));
}

ByteSet CharacterClass::possible_bytes() const {
  return is_ascii() ? certain_ : certain_ | high_bytes();
}

size_t CharacterClass::member_size(std::string_view text) const {
  if (text.empty()) return 0;
  const auto [code, size] = first_character(text);
  return (code < first_non_ascii ? certain_[code] : members_.contains(code)) ? size : 0;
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
