#include "codegen/grammar/byte_tests.hpp"

#include <algorithm>

namespace pj::grammar {
namespace {

constexpr size_t most_scalar_ranges = 1;
constexpr size_t most_vector_ranges = 2;

std::vector<CharacterRange> ranges_of(const ByteSet& set) {
  std::vector<CharacterRange> ranges;
  for (char32_t byte = 0; byte < set.size(); ++byte) {
    if (!set[byte]) continue;
    if (byte == 0 || !set[byte - 1]) ranges.push_back({byte, byte});
    ranges.back().last = byte;
  }
  return ranges;
}

size_t fewest_ranges(const ByteSet& set) {
  return std::min(ranges_of(set).size(), ranges_of(~set).size());
}

Val compared(const ByteSet& set, Val bytes) {
  const bool negated = ranges_of(~set).size() < ranges_of(set).size();
  Val found = bytes.emitter().constant(i1.times(bytes.type().lanes), 0);
  for (const auto [first, last] : ranges_of(negated ? ~set : set)) {
    found = (first == last ? bytes == first : below(bytes - first, last - first + 1)) | found;
  }
  return negated ? ~found : found;
}

// Not zero for the members of an ASCII set. The low nibble selects a bit for each high nibble that
// goes with it.
Val by_nibbles(const ByteSet& set, Val bytes) {
  constexpr unsigned nibbles = 16;
  std::array<uint8_t, nibbles> by_low{};
  std::array<uint8_t, nibbles> by_high{};
  for (unsigned byte = 0; byte < first_non_ascii; ++byte) {
    by_high[byte / nibbles] = 1U << byte / nibbles;
    if (set[byte]) by_low[byte % nibbles] |= 1U << byte / nibbles;
  }
  const Val low = choose_of_sixteen(by_low, bytes);
  return low & choose_of_sixteen(by_high, bytes >> 4);
}

}  // namespace

Val contains(const ByteSet& set, Val byte) {
  if (fewest_ranges(set) <= most_scalar_ranges) return compared(set, byte);
  std::string members(set.size(), 0);
  for (size_t i = 0; i < members.size(); ++i) members[i] = set[i] ? 1 : 0;
  return (byte.emitter().table(members) + byte.unsigned_to(i64)).read(i8) != 0;
}

Val outsiders(const ByteSet& set, Val bytes) {
  Val outside;
  if (bytes.emitter().target().cpu < Cpu::Sse42 || fewest_ranges(set) <= most_vector_ranges) {
    outside = compared(~set, bytes);
  } else {
    outside = set[first_non_ascii] ? by_nibbles(~set, bytes) != 0 : by_nibbles(set, bytes) == 0;
  }
  return outside.bits().unsigned_to(i64);
}

}  // namespace pj::grammar
