#include "engine/plan/constants/substring_needle.hpp"

#include <algorithm>

namespace pj {

SubstringNeedle::SubstringNeedle(std::string_view text, int64_t option) {
  const Needle needle(text, option);
  const RareBytes rare = choose_rare_bytes(needle);
  size = std::ssize(needle.bytes);
  variant.has_three = rare.together.size() == 3;
  variant.is_wide = needle.bytes.size() > Variant::narrow;
  is_cut = needle.bytes.size() > variant.width();
  const auto need = [&](Folding folding) { variant.folding = std::max(variant.folding, folding); };

  together.fill(rare.together[0]);
  std::ranges::copy(rare.together, together.begin());
  longer.fill({0, no_byte});
  std::ranges::copy(rare.longer, longer.begin());
  if (!rare.longer.empty()) need(rare.longer.size() == 1 ? Folding::OneLonger : Folding::TwoLonger);

  marks.values.fill(no_byte.value);
  for (size_t i = 0; i < std::min(needle.bytes.size(), variant.width()); i++) {
    bytes.set(i, needle.bytes[i]);
    if (needle.bytes[i].mask != 0xff) need(Folding::Masks);
  }
  for (const Needle::Character& character : needle.characters) {
    const size_t end = character.offset + character.size;
    // Lined up at the first rare byte, the nearest longer spelling on either side has a byte in its
    // place.
    if (character.has_longer() && character.offset < variant.width()) {
      const bool is_before = end <= together[0].offset;
      marks.set(is_before ? end - 1 : character.offset,
                is_before ? character.longer_last : character.longer_first);
      need(Folding::Marks);
    }
    if (character.spellings.empty() || end > variant.width()) continue;
    need(Folding::Spellings);
    for (size_t i = 0; i < character.size; i++) {
      longer_than[i] |= uint64_t{1} << character.offset;
      for (size_t choice = 0; choice < spellings.size(); choice++) {
        const char byte = character.spellings[choice % character.spellings.size()][i];
        spellings[choice].set(character.offset + i, {0xff, static_cast<uint8_t>(byte)});
      }
    }
  }
}

}  // namespace pj
