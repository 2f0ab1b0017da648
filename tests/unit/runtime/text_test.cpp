#include "runtime/text/text.h"

#include "tests/support/text.hpp"

namespace pj::testing {
namespace {

TEST(Utf8, EveryScalarValueRoundTripsAndSurrogatesDoNot) {
  for (uint32_t c = 0; c < PJ_INVALID_BASE; c++) {
    char bytes[PJ_MAX_CHARACTER_BYTES];
    const size_t size = pj_encode(c, bytes);
    const char* at = bytes;
    const bool same = pj_decode(&at, bytes + size) == c && at == bytes + size;
    if (same != (c < 0xD800 || c > 0xDFFF)) FAIL() << c;
    if (pj_encode(pj_fold(c), bytes) > pj_fold_bound(size)) FAIL() << c;
  }
  EXPECT_EQ(characters_of("aé€𐐀"), L"aé€𐐀");
}

TEST(Utf8, EachByteOfAnIllFormedSequenceIsACharacter) {
  for (const std::string text : {"\x80", "\xC0\xAF", "\xC1\xBF", "\xE0\x9F\xBF", "\xED\xA0\x80",
                                 "\xF0\x8F\xBF\xBF", "\xF4\x90\x80\x80", "\xF8\x90\x80\x80",
                                 "\xFC\x90\x80\x80", "\xE2\x82", "\xF0\x9F\x98", "\xFF"}) {
    std::wstring expected;
    for (const unsigned char byte : text) expected += static_cast<wchar_t>(PJ_INVALID_BASE + byte);
    EXPECT_EQ(characters_of(text), expected) << shown(text);
    EXPECT_FALSE(pj_is_valid_utf8(span_of(text)));
  }
}

TEST(Text, OperationsOnOneTextAgreeWithItsCharacters) {
  Runtime runtime;
  RandomText random;
  GuardedPage page;
  for (int round = 0; round < 20000; round++) {
    random.choose_alphabet();
    const std::string source = random.text(random.below(round % 2 == 0 ? 6 : 40));
    const std::string_view text = page.hold(source);
    const std::wstring characters = characters_of(text);
    ASSERT_EQ(runtime.call(pj_length, {text_value(text)}).as.integer, characters.size());
    ASSERT_EQ(pj_is_valid_utf8(span_of(text)),
              std::ranges::all_of(characters, [](uint32_t c) { return c < PJ_INVALID_BASE; }));
    ASSERT_EQ(runtime.holds(pj_is_lowercase, {text_value(text)}),
              std::ranges::all_of(characters, [](uint32_t c) { return pj_to_lower(c) == c; }));
    std::string folded(pj_fold_bound(text.size()), '\0');
    folded.resize(pj_fold_text(span_of(text), folded.data()));
    ASSERT_EQ(characters_of(folded), characters_of(text, true));
    std::wstring backwards;
    for (const char *begin = text.data(), *at = begin + text.size(); at > begin;) {
      backwards.insert(0, 1, pj_decode_back(begin, &at));
    }
    ASSERT_EQ(backwards, characters) << shown(source);
  }
}

TEST(Text, MatchingAndOrderAgreeWithCharacters) {
  Runtime runtime;
  RandomText random;
  GuardedPage text_page, needle_page;
  for (int round = 0; round < 30000; round++) {
    random.choose_alphabet();
    const std::string needle = random.text(random.below(round % 2 == 0 ? 5 : 40));
    const std::string text = random.around(needle, 60);
    const pj_value a = text_value(text_page.hold(text)), b = text_value(needle_page.hold(needle));
    const std::wstring ours[] = {characters_of(text), characters_of(text, true)};
    const std::wstring theirs[] = {characters_of(needle), characters_of(needle, true)};
    for (int option = 0; option < option_count; option++) {
      const bool fold = (option & PJ_IGNORE_CASE) != 0;
      ASSERT_EQ(runtime.holds(pj_match, {a, b}, {.option = option}),
                has_at(ours[fold], theirs[fold], option & PJ_WHOLE))
          << shown(text) << ' ' << shown(needle) << ' ' << option;
    }
    ASSERT_EQ(runtime.holds(pj_compare_folded, {a, b}, {.option = PJ_LESS}), ours[1] < theirs[1]);
    ASSERT_EQ(runtime.holds(pj_compare_folded, {a, b}, {.option = PJ_EQUAL}), ours[1] == theirs[1]);
    ASSERT_EQ(runtime.holds(pj_compare, {a, b}, {.option = PJ_GREATER}), text > needle);
  }
}

// Long repeats use up the quick search's allowance, so the linear one answers.
TEST(Text, FindsTheFirstMatchInRepetitiveText) {
  RandomText random;
  GuardedPage page;
  for (int round = 0; round < 4000; round++) {
    random.choose_alphabet();
    const std::string period = random.text(1 + random.below(3));
    const auto stretch = [&] { return repeated(period, random.below(40)); };
    std::string needle = random.text(random.below(2)) + stretch();
    needle += random.text(random.below(3));
    needle += stretch();
    std::string text = repeated(period, 60);
    text += random.around(needle, 3);
    text += stretch();
    const size_t offset = pj_find(span_of(page.hold(text)), span_of(needle));
    ASSERT_EQ(offset == PJ_NOT_FOUND ? offset : characters_of(text.substr(0, offset)).size(),
              characters_of(text).find(characters_of(needle)))
        << shown(text) << ' ' << shown(needle);
  }
}

}  // namespace
}  // namespace pj::testing
