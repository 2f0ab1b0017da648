#include "engine/dialects/capture/scanner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "engine/matchers/grammar/grammar.hpp"
#include "runtime/text/text.h"
#include "runtime/text/unicode.h"

namespace pj::capture {
namespace {

using grammar::first_character;

constexpr std::string_view punctuation = "!\"#'()*+,/:;<=>?@[\\]`{|}~";
constexpr std::string_view count_syntax = "write {n}, {n,} or {n,m}";
constexpr uint32_t max_count = INT32_MAX;

constexpr uint32_t high_surrogates = 0xD800;
constexpr uint32_t low_surrogates = 0xDC00;
constexpr uint32_t surrogates_of_a_kind = 0x400;
constexpr uint32_t first_of_pairs = 0x10000;

bool is_among(char byte, std::string_view bytes) { return bytes.find(byte) != bytes.npos; }

std::string_view trimmed(std::string_view text) {
  const pj_text rest = pj_trim_ascii({text.data(), text.size()});
  return {rest.data, rest.size};
}

uint32_t read_count(std::string_view digits, Span span) {
  uint32_t count = 0;
  const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
  if (digits.empty() || end != digits.data() + digits.size()) {
    refuse(span, "this is no count", std::string(count_syntax));
  }
  if (problem != std::errc() || count > max_count) {
    refuse(span, fmt::format("a count can be at most {}", max_count));
  }
  return count;
}

}  // namespace

size_t Scanner::next() {
  while (position_ < source_.size()) {
    const std::string_view rest = source_.substr(position_);
    if (const auto [character, size] = first_character(rest); pj_is_white_space(character)) {
      position_ += size;
    } else if (rest.starts_with('#')) {
      position_ += std::min(rest.find_first_of("\r\n"), rest.size());
    } else if (rest.starts_with("/*")) {
      const size_t end = rest.find("*/", 2);
      if (end == rest.npos) {
        refuse({position_, position_ + 2}, "this comment is not closed", "end it with */");
      }
      position_ += end + 2;
    } else {
      break;
    }
  }
  return position_;
}

bool Scanner::at_one_of(std::string_view marks) {
  return !at_end() && is_among(source_[position_], marks);
}

size_t Scanner::bare_size() const {
  size_t end = position_;
  while (end < source_.size() && !is_among(source_[end], punctuation)) {
    const auto [character, size] = first_character(source_.substr(end));
    if (pj_is_white_space(character)) break;
    end += size;
  }
  return end - position_;
}

bool Scanner::at_name() {
  return !at_end() && (source_[position_] == '`' || !is_among(source_[position_], punctuation));
}

bool Scanner::take(char mark) {
  if (at_end() || source_[position_] != mark) return false;
  advance_to(position_ + 1);
  return true;
}

bool Scanner::take_attached(char mark) {
  if (!source_.substr(taken_).starts_with(mark)) return false;
  advance_to(taken_ + 1);
  return true;
}

std::string Scanner::take_name() {
  if (at_one_of("`")) return take_quoted();
  std::string name(source_.substr(position_, bare_size()));
  advance_to(position_ + name.size());
  return name;
}

std::string Scanner::take_quoted() {
  const size_t begin = next();
  const char delimiter = source_[position_++];
  std::string text;
  while (position_ < source_.size() && !is_among(source_[position_], "\r\n")) {
    if (source_[position_] == delimiter) {
      advance_to(position_ + 1);
      return text;
    }
    if (source_[position_] == '\\' && position_ + 1 < source_.size()) {
      take_escape(text);
    } else {
      text += source_[position_++];
    }
  }
  refuse({begin, position_}, "this text is not closed",
         fmt::format("end it with {} on the same line, and write a line break as \\n", delimiter));
}

// The four hex digits that come next.
uint32_t Scanner::take_code_unit(size_t escape) {
  constexpr size_t hex_digits = 4;
  const std::string_view digits = source_.substr(position_, hex_digits);
  uint32_t unit = 0;
  const char* end = std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16).ptr;
  position_ += static_cast<size_t>(end - digits.data());
  if (end - digits.data() != hex_digits) {
    refuse({escape, position_}, "the escape \\u needs four hex digits", "write it as in \\u00e9");
  }
  return unit;
}

void Scanner::take_escape(std::string& text) {
  constexpr std::string_view letters = "bfnrt\"\\/'~`";
  constexpr std::string_view meanings = "\b\f\n\r\t\"\\/'~`";
  const size_t escape = position_++;
  const char letter = source_[position_];
  position_ += first_character(source_.substr(position_)).size;
  if (is_among(letter, letters)) {
    text += meanings[letters.find(letter)];
    return;
  }
  if (letter != 'u') {
    refuse({escape, position_}, "unknown escape", "write a backslash itself as \\\\");
  }
  uint32_t character = take_code_unit(escape);
  if (character - high_surrogates < surrogates_of_a_kind &&
      source_.substr(position_).starts_with("\\u")) {
    position_ += 2;
    const uint32_t low = take_code_unit(position_ - 2) - low_surrogates;
    if (low < surrogates_of_a_kind) {
      character = first_of_pairs + (character - high_surrogates) * surrogates_of_a_kind + low;
    }
  }
  if (character - high_surrogates < 2 * surrogates_of_a_kind) {
    refuse({escape, position_}, "half of a surrogate pair is no character",
           "write both halves, as in \\ud83d\\ude00");
  }
  std::array<char, PJ_MAX_CHARACTER_BYTES> bytes{};
  text.append(bytes.data(), pj_encode(character, bytes.data()));
}

std::optional<Scanner::Count> Scanner::take_count() {
  if (!at_one_of("{")) return std::nullopt;
  const size_t close = source_.find_first_not_of("0123456789, \t\r\n", position_ + 1);
  if (close == source_.npos || source_[close] != '}') return std::nullopt;
  const Span span{position_, close + 1};
  const std::string_view inside = source_.substr(position_ + 1, close - position_ - 1);
  advance_to(span.end);

  const size_t comma = inside.find(',');
  const std::string_view least = trimmed(inside.substr(0, comma));
  const std::string_view most = comma == inside.npos ? least : trimmed(inside.substr(comma + 1));
  const uint32_t max = most.empty() ? grammar::unbounded : read_count(most, span);
  if (least.empty() && !most.empty()) {
    refuse(span, "this count has no minimum", fmt::format("write {{0,{}}}", max));
  }
  const uint32_t min = read_count(least, span);
  if (min > max) {
    refuse(span, "this count's minimum is above its maximum",
           fmt::format("write {{{},{}}}", max, min));
  }
  return Count{min, max};
}

void Scanner::expected(std::string_view what, std::string_view hint) {
  const bool ended = at_end();
  const size_t size = ended ? 0 : std::max<size_t>(bare_size(), 1);
  refuse({position_, position_ + size},
         fmt::format("expected {}, but found {}", what,
                     ended ? "the end" : quote(source_.substr(position_, size))),
         std::string(hint));
}

}  // namespace pj::capture
