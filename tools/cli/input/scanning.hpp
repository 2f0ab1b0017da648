// Finds bytes 64 at a time, as the bits of a word.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

namespace pj::cli {

class Window {
 public:
  static constexpr size_t size = 64;

  // The first 64 bytes of the text, or all of a shorter one.
  explicit Window(std::string_view text) : count_(std::min(text.size(), size)) {
    if (count_ == size) {
      std::memcpy(bytes_, text.data(), size);
    } else {
      std::memset(bytes_, 0, size);
      std::memcpy(bytes_, text.data(), count_);
    }
  }

  [[nodiscard]] size_t count() const { return count_; }

  // `byte` is not 0.
  [[nodiscard]] uint64_t find(char byte) const {
    uint64_t bits = 0;
#ifdef __SSE2__
#pragma GCC unroll 4
    for (size_t i = 0; i < size; i += sizeof(__m128i)) {
      const __m128i part = _mm_load_si128(reinterpret_cast<const __m128i*>(bytes_ + i));
      bits |= static_cast<uint64_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(part, _mm_set1_epi8(byte))))
              << i;
    }
#else
    for (size_t i = 0; i < size; i++) bits |= uint64_t{bytes_[i] == byte} << i;
#endif
    return bits;
  }

 private:
  alignas(16) char bytes_[size];
  size_t count_;
};

// Tells the delimiters and line ends of CSV from those in quotes. As in Python's csv module, a
// quote opens only at the start of a field, or straight after a closing one, where the two stand
// for one.
class CsvScanner {
 public:
  struct Marks {
    uint64_t delimiters;
    uint64_t line_ends;  // both CR and LF
  };

  explicit CsvScanner(char delimiter) : delimiter_(delimiter) {}

  // Windows come in order, and none is empty.
  Marks scan(const Window& window) {
    const Marks all{window.find(delimiter_), window.find('\n') | window.find('\r')};
    const uint64_t separators = all.delimiters | all.line_ends;
    uint64_t quotes = window.find('"');
    uint64_t inside = quotes == 0 ? inside_ : running_parity(quotes) ^ inside_;
    // Nearly always every quote counts. The first that would open in mid-field is plain text.
    while (const uint64_t stray = quotes & inside & ~((separators | quotes) << 1 | may_open_)) {
      quotes ^= stray & -stray;
      inside = running_parity(quotes) ^ inside_;
    }
    const size_t last = window.count() - 1;
    inside_ = -(inside >> last & 1);
    may_open_ = (separators | quotes) >> last & 1;
    return {all.delimiters & ~inside, all.line_ends & ~inside};
  }

  [[nodiscard]] bool is_in_quotes() const { return inside_ != 0; }

 private:
  static uint64_t running_parity(uint64_t bits) {
#pragma GCC unroll 6
    for (int shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
    return bits;
  }

  char delimiter_;
  uint64_t inside_ = 0;  // all ones within quotes
  uint64_t may_open_ = 1;
};

// LF, CRLF and a lone CR each count once.
inline int64_t count_lines(std::string_view text) {
  int64_t lines = 0;
  uint64_t after_return = 0;
  for (size_t at = 0; at < text.size(); at += Window::size) {
    const Window window(text.substr(at));
    const uint64_t returns = window.find('\r');
    for (uint64_t ends = returns | (window.find('\n') & ~(returns << 1 | after_return)); ends != 0;
         ends &= ends - 1) {
      lines++;
    }
    after_return = returns >> 63;
  }
  return lines;
}

}  // namespace pj::cli
