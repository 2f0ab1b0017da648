#include "codegen/substring/needle_finder.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "runtime/text/unicode.h"

namespace pj {

NeedleFinder::NeedleFinder(Emitter& code, Node match)
    : code_(code),
      needle_((*match)[1]->text(), (match->site.option & PJ_IGNORE_CASE) != 0),
      rare_bytes_(choose_rare_bytes(needle_)),
      width_(std::clamp<size_t>(std::bit_ceil(size()), 16, Needle::longest)) {}

Val NeedleFinder::candidates(Val at) const {
  // A register at a time, since LLVM is slow to split wider vectors.
  const int width = static_cast<int>(code_.target().vector_bytes);
  Val all = code_.constant(i64, 0);
  for (int part = 0; part < window; part += width) {
    const auto passes = [&](const RareByte& rare) {
      const Val bytes = (at + (part + rare.offset)).read(i8.times(width));
      return (rare.test.mask == 0xff ? bytes : bytes & rare.test.mask) == rare.test.value;
    };
    Val hits;
    for (const RareByte& rare : rare_bytes_.together)
      hits = hits ? hits & passes(rare) : passes(rare);
    for (const RareByte& rare : rare_bytes_.longer) hits |= passes(rare);
    all |= hits.bits().unsigned_to(i64) << part;
  }
  return all;
}

// A bit for each byte of the text that passes its test.
Val NeedleFinder::passing(Val text, const std::vector<ByteTest>& tests) const {
  std::string masks;
  std::string values;
  for (const ByteTest test : tests) {
    masks += static_cast<char>(test.mask);
    values += static_cast<char>(test.value);
  }
  return ((text & code_.bytes(masks)) == code_.bytes(values)).bits().unsigned_to(i64);
}

bool NeedleFinder::is_seen(const Needle::Character& character) const {
  return character.offset + character.size <= width_;
}

// Whether each character that has a choice of spellings is spelled in one of them.
Val NeedleFinder::is_well_spelled(Val text) const {
  uint64_t first_bytes = 0;
  std::array<uint64_t, PJ_MAX_CHARACTER_BYTES> longer_than{};
  size_t most_spellings = 0;
  for (const Needle::Character& character : needle_.characters) {
    if (character.spellings.empty() || !is_seen(character)) continue;
    first_bytes |= uint64_t{1} << character.offset;
    for (size_t i = 1; i < character.size; i++) longer_than[i] |= uint64_t{1} << character.offset;
    most_spellings = std::max(most_spellings, character.spellings.size());
  }
  Val unspelled = code_.constant(i64, static_cast<int64_t>(first_bytes));
  for (size_t choice = 0; choice < most_spellings; choice++) {
    std::vector<ByteTest> tests(width_);
    for (const Needle::Character& character : needle_.characters) {
      if (character.spellings.empty() || !is_seen(character)) continue;
      const std::string& spelling = character.spellings[choice % character.spellings.size()];
      for (size_t i = 0; i < spelling.size(); i++) {
        tests[character.offset + i] = {0xff, static_cast<uint8_t>(spelling[i])};
      }
    }
    const Val wrong_bytes = ~passing(text, tests);
    Val wrong_characters = wrong_bytes;
    for (size_t i = 1; i < longer_than.size(); i++)
      wrong_characters |= (wrong_bytes >> i) & longer_than[i];
    unspelled &= wrong_characters;
  }
  return unspelled == 0;
}

// Lined up at the first rare byte, the nearest longer spelling on either side has a byte in its
// place.
Val NeedleFinder::has_longer_spelling(Val text) const {
  std::vector<ByteTest> marks(width_, no_byte);
  bool has_marks = false;
  for (const Needle::Character& character : needle_.characters) {
    if (!character.has_longer() || character.offset >= width_) continue;
    const size_t end = character.offset + character.size;
    if (end <= rare_bytes_.together.front().offset) {
      marks[end - 1] = character.longer_last;
    } else {
      marks[character.offset] = character.longer_first;
    }
    has_marks = true;
  }
  return has_marks ? passing(text, marks) != 0 : code_.constant(i1, 0);
}

NeedleFinder::Verdict NeedleFinder::verify(Val candidate) const {
  const bool are_all_rare = rare_bytes_.together.size() == size() && rare_bytes_.longer.empty();
  const Val text = candidate.read(i8.times(width_));
  std::vector<ByteTest> tests = needle_.bytes;
  tests.resize(width_);
  Val agrees = is_well_spelled(text);
  if (!are_all_rare) agrees &= passing(text, tests) == (~uint64_t{0} >> (64 - width_));
  const Val matches = size() <= width_ ? agrees : code_.constant(i1, 0);
  return {matches, (agrees | has_longer_spelling(text)) ^ matches};
}

}  // namespace pj
