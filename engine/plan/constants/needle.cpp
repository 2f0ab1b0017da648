#include "engine/plan/constants/needle.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "runtime/text/unicode.h"

namespace pj {
namespace {

std::vector<std::string> spellings_of(uint32_t character, bool ignore_case) {
  std::array<uint32_t, PJ_MAX_CASE_VARIANTS> variants{character};
  std::vector<std::string> spellings(ignore_case ? pj_case_variants(character, variants.data())
                                                 : 1);
  for (size_t i = 0; i < spellings.size(); i++) {
    spellings[i].resize(PJ_MAX_CHARACTER_BYTES);
    spellings[i].resize(pj_encode(variants[i], spellings[i].data()));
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

Needle::Needle(std::string_view text, bool ignore_case) {
  const char* end = text.data() + text.size();
  for (const char* at = text.data(); at < end;) {
    std::vector<std::string> spellings = spellings_of(pj_decode(&at, end), ignore_case);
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
