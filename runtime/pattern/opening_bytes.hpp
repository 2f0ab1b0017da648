// The bytes that can take an automaton out of its idle states, and a vector search for them.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <string_view>

#include "runtime/pattern/automaton.hpp"

namespace pj::pattern {

class OpeningBytes {
 public:
  static constexpr size_t window = 32;

  // Every byte beyond ASCII counts as one.
  explicit OpeningBytes(const Automaton& automaton) {
    constexpr size_t most_bytes = 32;
    constexpr size_t most_lower_case = 4;  // more would be met every few bytes
    std::vector<Range> codes;
    size_t lower_case = 0;
    for (char32_t code = 0; code < first_non_ascii; code++) {
      if (!opens(automaton, code)) continue;
      codes.push_back({code, code});
      lower_case += code >= 'a' && code <= 'z' ? 1 : 0;
    }
    const CharacterSet set(std::move(codes));
    are_few_ = set.size() <= most_bytes && lower_case <= most_lower_case &&
               set.ranges().size() <= ranges_.size();
    for (size_t index = 0; are_few_ && index < set.ranges().size(); index++) {
      const Range range = set.ranges()[index];
      ranges_[index] = {Bytes{} + static_cast<uint8_t>(range.first),
                        Bytes{} + static_cast<uint8_t>(range.last - range.first)};
    }
  }

  [[nodiscard]] bool are_few() const { return are_few_; }

  // How many other bytes there are from `position` on, counting no further than a window. The text
  // is at least a window long.
  [[nodiscard, gnu::always_inline]] size_t bytes_before(std::string_view text,
                                                        size_t position) const {
    const size_t start = std::min(position, text.size() - window);
    const uint64_t found = find(text.data() + start) |
                           find(text.data() + start + sizeof(Bytes)) << sizeof(Bytes) |
                           uint64_t{1} << window;
    return std::countr_zero(found >> (position - start));
  }

 private:
  using Bytes [[gnu::vector_size(16)]] = uint8_t;

  struct ByteRange {
    Bytes first;
    Bytes extent;
  };

  static bool opens(const Automaton& automaton, char32_t code) {
    const size_t column = automaton.alphabet.class_of(code);
    for (size_t idle = automaton.start; idle > automaton.accept(); idle -= automaton.width()) {
      const uint16_t next = automaton.table[idle + column];
      if (next <= automaton.accept() || next > automaton.start) return true;
    }
    return false;
  }

  // A bit for each of 16 bytes.
  [[nodiscard, gnu::always_inline]] uint64_t find(const char* text) const {
    Bytes bytes;
    std::memcpy(&bytes, text, sizeof bytes);
    Bytes hits = bytes;  // in the high bit
#pragma GCC unroll 3
    for (const ByteRange& range : ranges_)
      hits |= Bytes(Bytes(bytes - range.first) <= range.extent);
#ifdef __SSE2__
    using Chars [[gnu::vector_size(16)]] = char;
    return static_cast<uint32_t>(__builtin_ia32_pmovmskb128(Chars(hits)));
#else
    const auto halves = std::bit_cast<std::array<uint64_t, 2> >(Bytes(hits >> 7));
    constexpr uint64_t gather_low_bits = 0x0102040810204080;
    return (halves[0] * gather_low_bits >> 56) | (halves[1] * gather_low_bits >> 56) << 8;
#endif
  }

  std::array<ByteRange, 3> ranges_{};  // a spare one finds the byte 0, which does no harm
  bool are_few_ = false;
};

}  // namespace pj::pattern
