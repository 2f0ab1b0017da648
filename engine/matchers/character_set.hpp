// Sets of characters, as sorted ranges of code points. A byte that is not valid UTF-8
// is the surrogate U+DC00 + byte, which no valid text has.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pj {

constexpr char32_t last_code_point = 0x10FFFF;
constexpr char32_t first_non_ascii = 0x80;

constexpr bool is_surrogate(char32_t code) { return code >= 0xD800 && code <= 0xDFFF; }

// Removes a character from a text that is not empty, and returns it.
char32_t take_first(std::string_view& text);
char32_t take_last(std::string_view& text);

// As UTF-8 would encode it, surrogates too.
void append_character(std::string& text, char32_t code);

struct CharacterRange {
  char32_t first = 0;
  char32_t last = 0;
  auto operator<=>(const CharacterRange&) const = default;
};

class CharacterSet {
 public:
  CharacterSet() = default;
  // The ranges may overlap and be in any order.
  explicit CharacterSet(std::vector<CharacterRange> ranges);
  CharacterSet(std::initializer_list<CharacterRange> ranges)
      : CharacterSet(std::vector<CharacterRange>(ranges)) {}

  static CharacterSet of(char32_t code) { return {{code, code}}; }
  static CharacterSet everything() { return {{0, last_code_point}}; }
  static CharacterSet invalid_bytes() { return {{0xD800, 0xDFFF}}; }
  static CharacterSet word() { return {{'0', '9'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}}; }
  static CharacterSet line_breaks(bool javascript);
  // What RE2 calls \p{name}, if it knows the name.
  static std::optional<CharacterSet> property(std::string_view name);

  [[nodiscard]] const std::vector<CharacterRange>& ranges() const { return ranges_; }
  [[nodiscard]] size_t size() const;
  [[nodiscard]] bool contains(char32_t code) const;
  [[nodiscard]] CharacterSet complement() const;
  [[nodiscard]] CharacterSet with(const CharacterSet& other) const;
  [[nodiscard]] CharacterSet without(const CharacterSet& other) const;
  // With each character that folds to the same as one of these.
  [[nodiscard]] CharacterSet in_any_case() const;

  auto operator<=>(const CharacterSet&) const = default;

 private:
  std::vector<CharacterRange> ranges_;
};

}  // namespace pj
