// Patterns give RE2's answers, however they are reduced and whichever matcher runs them.
#include <gmock/gmock.h>
#include <re2/re2.h>

#include <random>

#include "tests/support/rows.hpp"

namespace pj::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;
using Words = std::vector<std::string>;

// Matches none of the texts here, and has too many states for a DFA in either direction.
const std::string too_large_for_dfa = "|y[yz]{20}x[yz]{20}y";

const Words shared_atoms{"a",   "a",   "b",    "k",    "ab",    "ask",  "é",      "K",
                         "ſ",   "😀",  "1",    " ",    "\\.",   "\\n",  ".",      "\\d",
                         "\\w", "\\W", "[ab]", "[^a]", "[a-s]", "[é1]", "[^\\d]", "\\x61"};
const Words re2_atoms{"\\pL", "\\P{Ll}", "[[:alpha:]]", "[^[:^upper:]]", "\\Qa.\\E", "[]a]",
                      "\\s",  "\\141",   "\\x{E9}",     "(?P<n>b)",      "(?s:.)",   "a{,2}"};
const Words characters{"a", "a", "a", "b", "b", "k", "s",  "A",  "B",    "K",   "K",
                       "ſ", "é", "É", "1", " ", ".", "\n", "😀", "\xFF", "\xC3"};

class Random {
 public:
  explicit Random(uint64_t seed, Words atoms = shared_atoms)
      : random_(seed), atoms_(std::move(atoms)) {}

  size_t below(size_t count) { return random_() % count; }
  std::string pick(const Words& words) { return words[below(words.size())]; }

  std::string text(const Words& pieces = characters) {
    std::string text;
    for (size_t count = below(7); count > 0; count--) text += pick(pieces);
    return text;
  }

  // Long enough, at times, for the matcher to take several rounds and to skip.
  std::string padded_text() {
    std::string padded = text();
    for (size_t count = below(2) * below(5); count > 0; count--) {
      padded.append(below(40), "-x"[below(2)]);
      padded += text();
    }
    return padded;
  }

  std::string pattern(int depth = 2) {
    std::string source = below(5) == 0 ? "^" : "";
    for (size_t count = below(8) == 0 ? 0 : 1 + below(3); count > 0; count--) source += term(depth);
    if (below(5) == 0) source += "$";
    return depth > 0 && below(4) == 0 ? source + "|" + pattern(depth - 1) : source;
  }

 private:
  std::string term(int depth) {
    if (below(15) == 0) return pick({"\\b", "\\B", "^", "$"});
    const std::string atom =
        depth > 0 && below(4) == 0 ? "(" + pattern(depth - 1) + ")" : pick(atoms_);
    return below(3) != 0 ? atom
                         : atom + pick({"*", "+", "?", "?", "{2}", "{1,2}", "{2,}", "*?", "{0}"});
  }

  std::mt19937_64 random_;
  Words atoms_;
};

// RE2 cannot read an invalid byte, so it gets a character that no pattern names.
std::string for_re2(std::string text) {
  for (size_t at = 0; at < text.size(); at++) {
    if (text[at] == '\xFF' || (text[at] == '\xC3' && (text[at + 1] & 0xC0) != 0x80)) text[at] = '~';
  }
  return text;
}

std::string regex_source(const std::string& slashed) { return "$s regex " + slashed; }

constexpr int pattern_count = 1500;
constexpr int texts_for_each = 40;

TEST(Patterns, SearchesAgreeWithRe2) {
  Random random(1);
  OnTexts by_row("compare", "$s regex $t");
  int found = 0;
  int reduced = 0;
  for (int round = 0; round < pattern_count; round++) {
    const std::string pattern = random.pattern();
    const std::string flags = random.pick({"", "", "i", "m", "s", "ims"});
    const std::string slashed = "/" + pattern + "/" + flags;
    const RE2 reference("\\A(?s:.)*?(?" + flags + ":" + pattern + ")");
    OnTexts constant("compare", regex_source(slashed));
    const std::string widened =
        "/" + pattern + (round % 5 == 0 ? too_large_for_dfa : "") + "/" + flags;
    OnTexts fallback("compare", regex_source(widened));
    reduced += constant.evaluator.explain().find("Regex") == std::string::npos ? 1 : 0;
    for (int trial = 0; trial < texts_for_each; trial++) {
      const std::string text = random.padded_text();
      const bool expected = RE2::PartialMatch(for_re2(text), reference);
      found += expected ? 1 : 0;
      ASSERT_EQ(constant(text), expected) << slashed << " in " << text;
      ASSERT_EQ(fallback(text), expected) << slashed << " in " << text;
      ASSERT_EQ(by_row(text, slashed), expected) << slashed << " in " << text;
    }
  }
  EXPECT_GT(found, pattern_count * texts_for_each / 10);
  EXPECT_GT(reduced, pattern_count / 10);
  EXPECT_LT(reduced, pattern_count * 9 / 10);
}

TEST(Patterns, ColumnsAgreeWithRe2) {
  Random random(5);
  for (int round = 0; round < pattern_count / 25; round++) {
    const std::string pattern = random.pattern();
    const RE2 reference("\\A(?s:.)*?(?:" + pattern + ")");
    Values<std::string> texts(700);
    std::vector<int64_t> expected;
    for (size_t row = 0; row < texts.size(); row++) {
      if (random.below(10) != 0) texts[row] = random.padded_text();
      if (RE2::PartialMatch(for_re2(texts[row].value_or("")), reference)) {
        expected.push_back(static_cast<int64_t>(row));
      }
    }
    guard_before = round % 2 == 0;
    const Array rows = table({{"s", strings(texts, random.pick({"u", "U", "vu"}))}});
    const predjit::Predicate predicate =
        compile("compare", regex_source("/" + pattern + "/"), PREDJIT_TIER_JIT);
    ASSERT_EQ(predicate.bind(rows.schema()).indices(rows.array()), expected) << pattern;
  }
}

TEST(Patterns, WholeMatchesAgreeWithRe2) {
  Words atoms = shared_atoms;
  atoms.insert(atoms.end(), re2_atoms.begin(), re2_atoms.end());
  Random random(2, atoms);
  int found = 0;
  for (int round = 0; round < pattern_count; round++) {
    std::string pattern = random.pick({"", "", "(?i)", "(?m)", "(?s)", "(?s).*"});
    pattern += random.pattern();
    pattern += random.pick({"", "", "(?s:.*)"});
    const RE2 reference(pattern, RE2::Quiet);
    if (reference.error_code() == RE2::ErrorBadNamedCapture) continue;
    OnTexts matches("shape", "{'s': r'" + pattern + "'}");
    for (int trial = 0; trial < texts_for_each; trial++) {
      const std::string text = random.text();
      const bool expected = RE2::FullMatch(for_re2(text), reference);
      found += expected ? 1 : 0;
      ASSERT_EQ(matches(text), expected) << pattern << " on " << text;
    }
  }
  EXPECT_GT(found, pattern_count * texts_for_each / 20);
}

TEST(Patterns, WildcardsAgreeWithRe2) {
  Random random(3);
  const Words pieces{"*", "*", "*", "?", "a", "a", "b", "k", "É", ".", "\xFF"};
  const Words letters{"a", "a", "a", "b", "A", "K", "é", "É", ".", "\n", "\xFF"};
  int found = 0;
  for (int round = 0; round < pattern_count; round++) {
    const std::string pattern = random.text(pieces);
    const std::string comparator = random.pick({"iswcm", "iswcmcs"});
    std::string regex = comparator == "iswcm" ? "(?is)" : "(?s)";
    for (const char byte : for_re2(pattern)) {
      regex += byte == '*' ? ".*" : byte == '?' ? "." : byte == '.' ? "\\." : std::string(1, byte);
    }
    const RE2 reference(regex);
    OnTexts constant("compare", "$s " + comparator + " \"" + pattern + "\"");
    OnTexts by_row("compare", "$s " + comparator + " $t");
    for (int trial = 0; trial < texts_for_each; trial++) {
      const std::string text = random.text(letters);
      const bool expected = RE2::FullMatch(for_re2(text), reference);
      found += expected ? 1 : 0;
      ASSERT_EQ(constant(text), expected) << comparator << " " << pattern << " on " << text;
      ASSERT_EQ(by_row(text, pattern), expected) << comparator << " " << pattern << " on " << text;
    }
  }
  EXPECT_GT(found, pattern_count * texts_for_each / 20);
}

// Nearly every place is a near miss, which is quadratic to try one by one.
TEST(Patterns, LongWildcardsAgreeWithTryingEachPlace) {
  std::mt19937_64 random(5);
  const auto spelled = [](std::string_view letters) {
    std::string text;
    for (const char letter : letters) text += letter == 'e' ? "é" : std::string(1, letter);
    return text;
  };
  OnTexts by_row("compare", "$s iswcmcs $t");
  constexpr int rounds = 200;
  int found = 0;
  for (int round = 0; round < rounds; round++) {
    std::string segment(100 + random() % 200, 'a');
    for (char& letter : segment) letter = random() % 3 == 0 ? '?' : 'a';
    segment += "e?";
    std::string text(500 + random() % 2000, 'a');
    for (int i = 0; i < 3; i++) text[text.size() - 1 - random() % 500] = "eexz"[random() % 4];
    const auto match = std::ranges::search(
        text, segment, [](char have, char want) { return have == want || want == '?'; });
    // What follows the segment shows where it ended.
    const size_t left = text.end() - match.end() + random() % 2;
    const bool expected = !match.empty() && left == static_cast<size_t>(text.end() - match.end());
    found += expected ? 1 : 0;
    const std::string pattern = "*" + segment + "*" + std::string(left, '?');
    ASSERT_EQ(by_row(spelled(text), spelled(pattern)), expected) << pattern << " on " << text;
  }
  EXPECT_GT(found, rounds / 10);
}

TEST(Patterns, BothMatchersSeeJavaScriptsLineBreaks) {
  Random random(4, {"a", "b", "\\r", "\\n", "\\s", ".", "[^a]", "\\u2028"});
  for (int round = 0; round < pattern_count / 10; round++) {
    const std::string pattern = random.pattern();
    OnTexts dfa("compare", regex_source("/" + pattern + "/m"));
    OnTexts fallback("compare", regex_source("/" + pattern + too_large_for_dfa + "/m"));
    for (int trial = 0; trial < texts_for_each; trial++) {
      const std::string text = random.text({"a", "b", "\r", "\n", "\u2028", " "});
      ASSERT_EQ(dfa(text), fallback(text)) << pattern << " in " << text;
    }
  }
}

TEST(Patterns, JavaScriptSyntax) {
  const struct {
    const char* pattern;
    const char* text;
    bool found;
  } cases[] = {
      {"/a$/m", "a\r\nb", true},
      {"/^b/m", "a\u2028b", true},
      {"/a.b/", "a\rb", false},
      {"/a[^]b/", "a\nb", true},
      {"/a[]/", "a]", false},
      {"/^\\s$/", "\u00A0", true},
      {"/^[^\\S]$/", "\v", true},
      {"/\\u00e9/", "é", true},
      {"/^\\uD83D\\uDE00$/", "😀", true},
      {"/^\\u{1F600}$/u", "😀", true},
      {"/\\cJ/", "\n", true},
      {"/[\\b]/", "\b", true},
      {"/^[\\w-.]+$/", "a-.", true},
      {"/^[a-\\d]$/", "-", true},
      {"/\\z/", "z", true},
      {"/^\\xZ$/", "xZ", true},
      {"/^(?<year>\\d{4})$/", "2018", true},
      {"/^\\p{Script=Greek}+$/u", "οδος", true},
      {"/^[^/]+$/", "a/b", false},
      {"/^[[:alpha:]]$/", "a]", true},
      {"/^a{$/", "a{", true},
      {"/^a{02}$/", "aa", true},
      {"/^\\101$/", "A", true},
      {"/^(a)[(](?:b)\\2$/", "a(b\2", true},
      {"/^\\8$/", "8", true},
      {"//", "", true},
      {"/a|[Aa]/", "A", true},
      {"/\xC3/", "é", false},
      {"/\xC3/", "\xC3!", true},
      {"/^..$/", "\xE2\x82", true},
  };
  for (const auto& [pattern, text, found] : cases) {
    EXPECT_EQ(OnTexts("compare", regex_source(pattern))(text), found) << pattern;
    std::string large = pattern;
    large.insert(large.rfind('/'), too_large_for_dfa);
    EXPECT_EQ(OnTexts("compare", regex_source(large))(text), found) << large;
  }
}

TEST(Patterns, ABoundThatRe2DoesNotReadIsText) {
  for (const std::string text : {"a{02}", "a{1,02}", "a{00}", "a{1234567890}"}) {
    ASSERT_TRUE(RE2::FullMatch(text, text));
    OnTexts matches("sql", "regexp_full_match(s, '" + text + "')");
    EXPECT_TRUE(matches(text)) << text;
    EXPECT_FALSE(matches("aa")) << text;
  }
}

TEST(Patterns, PlainOnesNeedNoMatcher) {
  for (const char* source :
       {"$s regex /^abc$/", "$s regex /\\.(png|jpe?g)$/i", "$s regex /.*abc.*/", "$s regex /^a|b+/",
        "$s iswcm *.pdf", "$s iswcm *log*", "$s iswcmcs a*.gz", "$s iswcm a**"}) {
    EXPECT_THAT(OnTexts("compare", source).evaluator.explain(),
                AllOf(HasSubstr("Match"), Not(HasSubstr("Regex")), Not(HasSubstr("Wildcard"))))
        << source;
  }
}

TEST(Patterns, OthersAreGuarded) {
  for (const char* source : {"$s regex /\\d+\\.html$/", "$s regex /^GET .*x\\d/",
                             "$s regex /(foo|bar)\\d/", "$s iswcm *ab?cd*"}) {
    EXPECT_THAT(OnTexts("compare", source).evaluator.explain(),
                AllOf(HasSubstr("Match"), HasSubstr("Regex")))
        << source;
  }
}

TEST(Patterns, ErrorsNameTheConstructAtItsPlace) {
  const struct {
    const char* pattern;
    const char* place;
    const char* cause;
  } cases[] = {
      {"a(?=b)", "[(?=]", "lookahead"},
      {"a(?<!b)", "[(?<!]", "lookbehind"},
      {"(a)\\1", "[\\1]", "backreference"},
      {"\\2(a)(?<b>c)", "[\\2]", "backreference"},
      {"\\k<n>", "[\\k<]", "backreference"},
      {"ba++", "[++]", "possessive"},
      {"[a&&b]", "[&&]", "&& in a class"},
      {"(?>a)", "[(?>]", "atomic"},
      {"a(b", "[(]", "never closed"},
      {"a)", "[)]", "closes no group"},
      {"*a", "[*]", "nothing here to repeat"},
      {"[b-a]", "[b-a]", "reversed"},
      {"(a{40}){40}", "[{40}]", "1000"},
      {"\\p{No such}", "[\\p{No such}]", "category or script"},
  };
  for (const auto& [pattern, place, cause] : cases) {
    const auto is_right = AllOf(StartsWith(place), HasSubstr(cause));
    EXPECT_THAT(refusal("compare", regex_source("/" + std::string(pattern) + "/")), is_right);
    EXPECT_THAT(refusal("shape", "r'" + std::string(pattern) + "'"), is_right);
    EXPECT_FALSE(OnTexts("compare", "$s regex $t")("a", pattern));
    EXPECT_TRUE(OnTexts("compare", "$s !regex $t")("a", pattern));
  }
}

TEST(Patterns, LimitsAreNamed) {
  EXPECT_THAT(refusal("shape", "r'" + repeated("\\pL{1000}", 50) + "'"), HasSubstr("regex_bytes"));
  EXPECT_THAT(refusal("shape", "r'" + repeated("a", 1 << 20) + "'"), HasSubstr("regex_bytes"));
  EXPECT_THAT(refusal("shape", "r'" + repeated("(", 100'000) + "'"), HasSubstr("nesting"));
}

TEST(Patterns, MoreRowPatternsThanTheCacheHolds) {
  OnTexts by_row("compare", "$s regex $t");
  for (int number = 0; number < 10'000; number++) {
    const std::string pattern = "^" + std::to_string(number) + "$";
    ASSERT_TRUE(by_row(std::to_string(number), pattern));
    ASSERT_FALSE(by_row(std::to_string(number + 1), pattern));
  }
}

}  // namespace
}  // namespace pj::testing
