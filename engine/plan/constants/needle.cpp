#include "engine/plan/constants/needle.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "runtime/core/options.h"
#include "runtime/text/unicode.h"

namespace pj {
namespace {

std::vector<std::string> spellings_of(uint32_t character, int64_t option) {
  std::vector<std::string> spellings;
  for (const uint32_t variant : Needle::variants_of(character, option)) {
    std::string& spelling = spellings.emplace_back(PJ_MAX_CHARACTER_BYTES, '\0');
    spelling.resize(pj_encode(variant, spelling.data()));
  }
  std::ranges::stable_sort(spellings, {}, &std::string::size);
  return spellings;
}

// The bits on which one byte of each text agrees.
ByteTest shared_bits(const std::vector<std::string>& texts, auto byte_of) {
  uint8_t mask = 0xff;
  for (const std::string& text : texts) mask &= ~(byte_of(text) ^ byte_of(texts[0]));
  return {mask, static_cast<uint8_t>(byte_of(texts[0]) & mask)};
}

}  // namespace

std::vector<uint32_t> Needle::variants_of(uint32_t character, int64_t option) {
  if ((option & (PJ_IGNORE_CASE | PJ_LOWERED | PJ_UPPERED)) == 0) return {character};
  std::vector<uint32_t> variants(PJ_MAX_CASE_VARIANTS);
  variants.resize(pj_case_variants(character, variants.data()));
  if ((option & PJ_IGNORE_CASE) != 0) return variants;
  // The Turkish letters change to ASCII ones, though they do not fold to them.
  if (character == 'i' || character == 'I') variants.insert(variants.end(), {U'İ', U'ı'});
  const auto map = (option & PJ_LOWERED) != 0 ? pj_to_lower : pj_to_upper;
  std::erase_if(variants, [&](uint32_t variant) { return map(variant) != character; });
  return variants;
}

Needle::Needle(std::string_view text, int64_t option) {
  bytes.reserve(text.size());
  characters.reserve(text.size());
  const char* end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    if ((option & ~PJ_WHOLE) == 0 && (*at & 0x80) == 0) {
      characters.push_back({.offset = bytes.size(), .size = 1});
      bytes.push_back({0xff, static_cast<uint8_t>(*at++)});
      continue;
    }
    std::vector<std::string> spellings = spellings_of(pj_decode(&at, end), option);
    Character character{.offset = bytes.size(), .size = spellings[0].size()};
    const auto first_longer = std::ranges::find_if(
        spellings, [&](const std::string& spelling) { return spelling.size() > character.size; });
    const std::vector<std::string> longer(first_longer, spellings.end());
    spellings.erase(first_longer, spellings.end());
    if (!longer.empty()) {
      character.longer_first = shared_bits(longer, [](const std::string& s) { return s.front(); });
      character.longer_last = shared_bits(longer, [](const std::string& s) { return s.back(); });
    }
    size_t admitted = 1;
    for (size_t i = 0; i < character.size; i++) {
      bytes.push_back(shared_bits(spellings, [i](const std::string& s) { return s[i]; }));
      admitted <<= std::popcount(static_cast<uint8_t>(~bytes.back().mask));
    }
    if (admitted != spellings.size()) character.spellings = std::move(spellings);
    characters.push_back(std::move(character));
  }
}

}  // namespace pj
