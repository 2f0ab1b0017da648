#include "codegen/substring/needle_finder.hpp"

namespace pj {
namespace {

using Folding = SubstringNeedle::Folding;
using ByteTests = SubstringNeedle::ByteTests;

}  // namespace

NeedleFinder::NeedleFinder(SubstringNeedle::Variant variant, Val needle)
    : variant_(variant),
      needle_(needle),
      size_((needle + offsetof(SubstringNeedle, size)).read(i64)) {
  const size_t longer = variant.folding >= Folding::TwoLonger   ? 2
                        : variant.folding == Folding::OneLonger ? 1
                                                                : 0;
  for (size_t i = 0; i < (variant.has_three ? 3 : 2); i++)
    together_.push_back(read_rare_byte(offsetof(SubstringNeedle, together) + i * sizeof(RareByte)));
  for (size_t i = 0; i < longer; i++)
    longer_.push_back(read_rare_byte(offsetof(SubstringNeedle, longer) + i * sizeof(RareByte)));
}

NeedleFinder::RareTest NeedleFinder::read_rare_byte(size_t offset) const {
  const Val rare = needle_ + offset;
  const auto everywhere = [&](size_t member) {
    return splat((rare + (offsetof(RareByte, test) + member)).read(i8),
                 needle_.emitter().target().vector_bytes);
  };
  return {(rare + offsetof(RareByte, offset)).read(i64), everywhere(offsetof(ByteTest, mask)),
          everywhere(offsetof(ByteTest, value))};
}

Val NeedleFinder::candidates(Val at) const {
  // A register at a time, since LLVM is slow to split wider vectors.
  const int width = static_cast<int>(at.emitter().target().vector_bytes);
  Val all = at.emitter().constant(i64, 0);
  for (int part = 0; part < window; part += width) {
    const auto passes = [&](const RareTest& rare) {
      const Val bytes = (at + rare.offset + part).read(i8.times(width));
      return (variant_.folding == Folding::None ? bytes : bytes & rare.masks) == rare.values;
    };
    Val hits;
    for (const RareTest& rare : together_) hits = hits ? hits & passes(rare) : passes(rare);
    for (const RareTest& rare : longer_) hits |= passes(rare);
    all |= hits.bits().unsigned_to(i64) << part;
  }
  return all;
}

// A bit for each byte of the text that passes its test among the ByteTests at this offset.
Val NeedleFinder::passing(Val text, size_t tests) const {
  const Val masks = (needle_ + (tests + offsetof(ByteTests, masks))).read(text.type());
  return ((text & masks) == (needle_ + (tests + offsetof(ByteTests, values))).read(text.type()))
      .bits();
}

// Whether each character that has a choice of spellings is spelled in one of them.
Val NeedleFinder::is_well_spelled(Val text) const {
  const auto longer_than = [&](size_t bytes) {
    return (needle_ + (offsetof(SubstringNeedle, longer_than) + bytes * sizeof(uint64_t)))
        .read(integer_of(text.type().lanes));
  };
  Val unspelled = longer_than(0);
  for (size_t choice = 0; choice < PJ_MAX_CASE_VARIANTS; choice++) {
    const Val wrong_bytes =
        ~passing(text, offsetof(SubstringNeedle, spellings) + choice * sizeof(ByteTests));
    Val wrong_characters = wrong_bytes;
    for (size_t i = 1; i < PJ_MAX_CHARACTER_BYTES; i++)
      wrong_characters |= (wrong_bytes >> i) & longer_than(i);
    unspelled &= wrong_characters;
  }
  return unspelled == 0;
}

NeedleFinder::Verdict NeedleFinder::verify(Val candidate) const {
  const Val text = candidate.read(i8.times(variant_.width()));
  Val agrees = passing(text, offsetof(SubstringNeedle, bytes)) == -1;
  if (variant_.folding == Folding::Spellings) agrees &= is_well_spelled(text);
  const Val matches = variant_.is_wide
                          ? agrees & ((needle_ + offsetof(SubstringNeedle, is_cut)).read(i8) == 0)
                          : agrees;
  if (variant_.folding >= Folding::Marks)
    agrees |= passing(text, offsetof(SubstringNeedle, marks)) != 0;
  return {matches, agrees ^ matches};
}

}  // namespace pj
