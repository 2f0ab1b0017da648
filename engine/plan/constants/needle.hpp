// A constant text as tests on bytes, which is how vector code ignores case without folding.
//
// Each character has up to four spellings. Those of the shortest size fix the needle's size and are
// matched exactly. A longer one (the Kelvin sign for k) shifts all that follows, so vector code
// only notices its mark and leaves the row to the runtime.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace pj {

// Holds where (byte & mask) == value.
struct ByteTest {
  uint8_t mask = 0;
  uint8_t value = 0;
};

// One that no byte passes.
constexpr ByteTest no_byte{0, 1};

struct Needle {
  // The most bytes that vector code looks at.
  static constexpr size_t longest = 64;

  struct Character {
    size_t offset = 0;
    size_t size = 0;
    // Empty if `bytes` admits nothing but this character's spellings, as for most.
    std::vector<std::string> spellings{};
    // The first and last byte of its longer spellings.
    ByteTest longer_first = no_byte;
    ByteTest longer_last = no_byte;

    [[nodiscard]] bool has_longer() const { return longer_first.mask != 0; }
  };

  // The characters that stand for this one under an option of Match. There may be none.
  static std::vector<uint32_t> variants_of(uint32_t character, int64_t option);

  // The text is valid UTF-8, and each of its characters has a variant.
  Needle(std::string_view text, int64_t option);

  std::vector<ByteTest> bytes;
  std::vector<Character> characters;
};

}  // namespace pj
