// Vectors first mark each byte that can interrupt a string, so that crossing one is a count of zero
// bits. The tokens then take one pass without a stack: until a list or map is closed, its `next` is
// the one around it.
#include "runtime/json/tokens.hpp"

#include <simdjson.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

#include "runtime/core/bytes.h"
#include "runtime/number/number.h"
#include "runtime/text/unicode.h"

namespace pj::json {
namespace {

// Writes a bit for each quote, backslash and control character, and one for the end. Returns
// whether the text is UTF-8.
bool mark_specials(std::string_view text, uint16_t* marks) {
  pj_vector all = {};
  const auto specials = [&](pj_vector bytes) {
    using Unsigned = unsigned char __attribute__((vector_size(PJ_VECTOR_BYTES)));
    all |= bytes;
    return pj_vector_mask((bytes == '"') | (bytes == '\\') |
                          (reinterpret_cast<Unsigned>(bytes) < ' '));
  };
  const char* at = text.begin();
  for (; text.end() - at >= PJ_VECTOR_BYTES; at += PJ_VECTOR_BYTES)
    *marks++ = specials(pj_load_vector(at));
  const ptrdiff_t left = text.end() - at;
  const uint32_t last =
      text.size() < PJ_VECTOR_BYTES
          ? specials(pj_load_short_vector(at, left))
          : specials(pj_load_vector(text.end() - PJ_VECTOR_BYTES)) >> (PJ_VECTOR_BYTES - left);
  const uint64_t ending[] = {last | 1U << left, 0};
  std::memcpy(marks, ending, sizeof ending);
  return pj_vector_mask(all) == 0 || simdjson::validate_utf8(text.data(), text.size());
}

bool is_space(char byte) {
  return byte <= ' ' && (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t');
}

// The code unit of the \uXXXX that `rest` starts with, which is then removed.
std::optional<uint32_t> take_unit(std::string_view& rest) {
  constexpr size_t size = 6;
  if (rest.size() < size || !rest.starts_with("\\u")) return std::nullopt;
  uint32_t unit = 0;
  const char* end = &rest.front() + size;
  if (std::from_chars(&rest[2], end, unit, 16).ptr != end) return std::nullopt;
  rest.remove_prefix(size);
  return unit;
}

// The character of the escape that `rest` starts with, which is then removed.
std::optional<uint32_t> take_escape(std::string_view& rest) {
  constexpr std::string_view written = "\"\\/bfnrt";
  constexpr std::string_view meant = "\"\\/\b\f\n\r\t";
  if (const size_t which = written.find(rest[1]); which != std::string_view::npos) {
    rest.remove_prefix(2);
    return meant[which];
  }
  constexpr uint32_t high_base = 0xD800;
  constexpr uint32_t low_base = 0xDC00;
  constexpr uint32_t half_size = 0x400;
  constexpr uint32_t replacement = 0xFFFD;
  const std::optional<uint32_t> high = take_unit(rest);
  if (!high || *high - high_base >= 2 * half_size) return high;
  std::string_view after = rest;
  const std::optional<uint32_t> low = take_unit(after);
  if (*high >= low_base || !low || *low - low_base >= half_size) return replacement;
  rest = after;
  return 0x10000 + (*high - high_base) * half_size + (*low - low_base);
}

// Writes a string, which no escape makes longer. Returns its end, or null for a malformed escape.
[[gnu::noinline]] char* unescape(std::string_view rest, char* out) {
  for (;;) {
    const size_t plain = std::min(rest.find('\\'), rest.size());
    out = std::copy_n(rest.begin(), plain, out);
    rest.remove_prefix(plain);
    if (rest.empty()) return out;
    const std::optional<uint32_t> code = take_escape(rest);
    if (!code) return nullptr;
    std::array<char, PJ_MAX_CHARACTER_BYTES> bytes{};
    out = std::copy_n(bytes.begin(), pj_encode(*code, bytes.data()), out);
  }
}

class Tokenizer {
 public:
  // Each token takes two bytes with its separator, but for those that are still open.
  Tokenizer(std::string_view text, size_t most_depth, Document& document)
      : begin_(text.begin()),
        at_(begin_),
        end_(text.end()),
        levels_left_(most_depth),
        document_(document),
        marks_(document.marks.reserve(text.size() / PJ_VECTOR_BYTES + PJ_VECTOR_BYTES)),
        tokens_(document.tokens.reserve(text.size() / 2 + std::min(most_depth, text.size()) + 3) +
                1) {}

  Fault run() {
    if (!mark_specials({begin_, end_}, marks_)) return Fault::Encoding;
    for (;;) {
      if (closer_ == '}' && (!take_symbol('"') || !add_string() || !take_symbol(':')))
        return fault_;
      if (take_symbol('"')) {
        if (!add_string()) return fault_;
      } else if (take('[') || take('{')) {
        if (levels_left_ == 0) return Fault::Depth;
        open();
        if (!take_symbol(closer_)) continue;
        close();
      } else if (!add_word()) {
        return fault_;
      }
      for (;; close()) {
        if (open_ == outside) return after_space() == end_ ? Fault::None : Fault::Structure;
        tokens_[open_].size++;
        if (take_symbol(',')) break;
        if (!take(closer_)) return Fault::Structure;
      }
    }
  }

 private:
  static constexpr uint32_t outside = UINT32_MAX;

  const char* after_space() {
    while (at_ != end_ && is_space(*at_)) at_++;
    return at_;
  }

  bool take(char byte) {
    if (at_ == end_ || *at_ != byte) return false;
    at_++;
    return true;
  }

  // Moves past white space, whether or not the symbol follows.
  bool take_symbol(char symbol) { return take(symbol) || (after_space() != end_ && take(symbol)); }

  bool take_word(std::string_view word) {
    if (!std::string_view(at_, end_).starts_with(word)) return false;
    at_ += word.size();
    return true;
  }

  bool take_digits() {
    const char* first = at_;
    at_ = pj_skip_digits(at_, end_);
    return at_ != first;
  }

  bool take_number() {
    take('-');
    const char* first = at_;
    if (!take_digits() || (*first == '0' && at_ - first > 1)) return false;
    if (take('.') && !take_digits()) return false;
    if (!take('e') && !take('E')) return true;
    if (!take('+')) take('-');
    return take_digits();
  }

  void add(const char* begin, const char* end) {
    tokens_[count_] = {begin, static_cast<uint32_t>(end - begin), count_ + 1};
    count_++;
  }

  void enter(uint32_t index) {
    open_ = index;
    closer_ = index != outside && tokens_[index].text[0] == '{' ? '}' : ']';
  }

  void open() {
    tokens_[count_] = {at_ - 1, 0, open_};
    enter(count_++);
    levels_left_--;
  }

  void close() {
    enter(std::exchange(tokens_[open_].next, count_));
    levels_left_++;
  }

  bool fail(Fault fault) {
    fault_ = fault;
    return false;
  }

  // Stops at a quote, a backslash, a control character or the end.
  void skip_plain() {
    constexpr size_t bits_in_any_load = 56;
    for (;; at_ += bits_in_any_load) {
      const size_t offset = at_ - begin_;
      const uint64_t bits =
          pj_load_word(reinterpret_cast<const char*>(marks_) + offset / 8) >> offset % 8;
      if (bits == 0) continue;
      at_ += std::countr_zero(bits);
      return;
    }
  }

  // After its opening quote.
  bool add_string() {
    const char* quote = at_ - 1;
    bool has_escape = false;
    for (skip_plain(); !take('"'); skip_plain()) {
      if (end_ - at_ < 2) return fail(Fault::Unclosed);
      if (*at_ != '\\') return fail(Fault::Control);
      has_escape = true;
      at_ += 2;
    }
    if (has_escape) [[unlikely]] {
      return add_unescaped(quote);
    }
    add(quote, at_);
    return true;
  }

  // The copy lies at the same offset as the original, so it overlaps no other.
  bool add_unescaped(const char* quote) {
    char* copy = document_.unescaped.reserve(end_ - begin_) + (quote - begin_);
    const char* end = unescape({quote, at_}, copy);
    if (end == nullptr) return fail(Fault::Escape);
    add(copy, end);
    return true;
  }

  bool add_word() {
    const char* first = at_;
    if (first == end_) return false;
    if (*first == '-' || pj_is_ascii_digit(*first)) {
      const bool is_infinite = *first == '-' && take_word("-Infinity");
      if (!is_infinite && !take_number()) return fail(Fault::Number);
    } else if (!take_word("true") && !take_word("false") && !take_word("null") &&
               !take_word("NaN") && !take_word("Infinity")) {
      return fail(*first >= 'A' && *first != ']' && *first != '}' ? Fault::Word : Fault::Structure);
    }
    add(first, at_);
    return true;
  }

  const char* begin_;
  const char* at_;
  const char* end_;
  size_t levels_left_;
  Document& document_;
  uint16_t* marks_;
  pj_json_token* tokens_;
  uint32_t count_ = 0;
  uint32_t open_ = outside;
  char closer_ = ']';
  Fault fault_ = Fault::Structure;
};

}  // namespace

[[gnu::flatten]] Fault tokenize(std::string_view text, size_t most_depth, Document& document) {
  return Tokenizer(text, most_depth, document).run();
}

}  // namespace pj::json

bool pj_json_read_number(const pj_json_token* token, bool is_exact, pj_value* value) {
  if (token->text[0] == 'N') return pj_set_double(value, NAN);
  if (token->text[token->size - 1] == 'y')
    return pj_set_double(value, token->text[0] == '-' ? -HUGE_VAL : HUGE_VAL);
  if (is_exact) return pj_parse_exact_number({token->text, token->size}, {}, value);
  const char* end = token->text + token->size;
  uint64_t natural = 0;
  const auto [stop, error] = std::from_chars(token->text, end, natural);
  if (error != std::errc() || stop != end) {
    return pj_parse_number({token->text, token->size}, {}, value);
  }
  const auto bits = static_cast<int64_t>(natural);
  return pj_set_integer(value, bits < 0 ? PJ_UNSIGNED : PJ_LONG, bits);
}
