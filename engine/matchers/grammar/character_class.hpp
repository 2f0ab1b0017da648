// A set of characters, with what a matcher needs to test it byte by byte.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/matchers/character_set.hpp"

namespace pj::grammar {

using ByteSet = std::bitset<256>;

struct Character {
  char32_t code;
  size_t size;
};

// Of a text that is not empty.
Character first_character(std::string_view text);

// How many of the characters beyond ASCII a class has. No byte of those is an ASCII byte, so with
// none or all of them a run of the class can be scanned without decoding.
enum class Beyond : uint8_t { None, Some, All };

class CharacterClass {
 public:
  explicit CharacterClass(CharacterSet members);
  // Nothing unless the text is one character.
  static std::optional<CharacterClass> of_one(std::string_view text);
  // The ASCII characters in the set, and the others if it has all their bytes.
  static CharacterClass starting_with(const ByteSet& bytes);

  [[nodiscard]] CharacterClass complement() const { return CharacterClass(members_.complement()); }

  [[nodiscard]] const CharacterSet& members() const { return members_; }
  [[nodiscard]] Beyond beyond_ascii() const { return beyond_; }
  [[nodiscard]] bool is_ascii() const { return beyond_ == Beyond::None; }
  // The bytes that only members have, and the bytes that a member can start with.
  [[nodiscard]] const ByteSet& certain_bytes() const { return certain_; }
  [[nodiscard]] ByteSet possible_bytes() const;

  // The size of the text's first character if that is a member, else 0.
  [[nodiscard]] size_t member_size(std::string_view text) const;
  // The end of the members from `position` on.
  [[nodiscard]] size_t end_of_run(std::string_view text, size_t position) const;

 private:
  CharacterSet members_;
  ByteSet certain_;
  Beyond beyond_ = Beyond::None;
};

}  // namespace pj::grammar
