// The bytes that can take an automaton out of its idle states, and a vector search for them.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <string_view>

#include "engine/matchers/regex/automaton.hpp"
#include "runtime/core/bytes.h"

namespace pj::pattern {

class OpeningBytes {
 public:
  static constexpr size_t window = 32;

  // Every byte beyond ASCII counts as one.
  explicit OpeningBytes(const Automaton& automaton) {
    constexpr size_t most_bytes = 32;
    constexpr size_t most_lower_case = 4;  // more would be met every few bytes
    std::vector<CharacterRange> codes;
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
      const CharacterRange range = set.ranges()[index];
      ranges_[index] = {pj_vector{} + static_cast<signed char>(range.first),
                        pj_vector{} + static_cast<signed char>(range.last)};
    }
  }

  [[nodiscard]] bool are_few() const { return are_few_; }

  // How many other bytes there are from `position` on, counting no further than a window. The text
  // is at least a window long.
  [[nodiscard, gnu::always_inline]] size_t bytes_before(std::string_view text,
                                                        size_t position) const {
    const size_t start = std::min(position, text.size() - window);
    const uint64_t found = find(text.data() + start) |
                           find(text.data() + start + PJ_VECTOR_BYTES) << PJ_VECTOR_BYTES |
                           uint64_t{1} << window;
    return std::countr_zero(found >> (position - start));
  }

 private:
  struct ByteRange {
    pj_vector first;
    pj_vector last;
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
    const pj_vector bytes = pj_load_vector(text);
    pj_vector hits = bytes;  // in the high bit
#pragma GCC unroll 3
    for (const ByteRange& range : ranges_) hits |= (bytes >= range.first) & (bytes <= range.last);
    return pj_vector_mask(hits);
  }

  std::array<ByteRange, 3> ranges_{};  // a spare one finds the byte 0, which does no harm
  bool are_few_ = false;
};

}  // namespace pj::pattern
