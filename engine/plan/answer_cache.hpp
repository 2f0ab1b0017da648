// The answers that a test has given for short texts, byte for byte, where an AnswerCache kernel
// finds them. The kernel looks in the one slot that a text's hash picks. If another text has that
// slot, the text takes one of the next few, where only find() looks.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace pj {

struct AnswerCache {
  static constexpr unsigned text_bytes = 32;
  static constexpr unsigned most_texts = 2048;
  static constexpr unsigned slot_bits = 14;
  static constexpr unsigned slots_for_a_text = 4;

  // The hash is (((far + size) * far_factor + near) * near_factor), where `near` is the last four
  // bytes and `far` the four before them, each shifted down past what precedes the text.
  static constexpr uint32_t far_factor = 0x85ebca6b;
  static constexpr uint32_t near_factor = 0x9e3779b1;

  // A slot is the offset of its text, then a byte for the size and one for the Answer.
  static constexpr unsigned size_shift = 8;
  static constexpr unsigned offset_shift = 16;
  static_assert(most_texts * text_bytes <= 1U << (32 - offset_shift));

  AnswerCache() { clear(); }
  void clear();
  // Does nothing if there is no place for it.
  void add(std::string_view text, uint8_t answer);
  // An Answer, which is undecided for a text that it lacks.
  [[nodiscard]] uint8_t find(std::string_view text) const;
  [[nodiscard]] bool is_full() const { return text_count == most_texts; }

  std::array<uint32_t, (size_t{1} << slot_bits) + slots_for_a_text> slots;
  alignas(64) std::array<std::array<char, text_bytes>, most_texts> texts;
  unsigned text_count = 0;
  bool has_displaced_texts = false;
  uint8_t answer_for_null = 0;

 private:
  // The slot that has the text, or else the one for it to take, or else the last that it may have.
  [[nodiscard]] size_t search(std::string_view text, size_t first_slot) const;
  [[nodiscard]] bool holds(uint32_t slot, std::string_view text) const;
};

}  // namespace pj
