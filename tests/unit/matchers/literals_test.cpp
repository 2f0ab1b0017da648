#include "engine/matchers/literals/literal_set.hpp"
#include "engine/matchers/operations.h"
#include "tests/support/text.hpp"

namespace pj::testing {
namespace {

bool match_any(Runtime& runtime, const literals::LiteralSet* needles, std::string_view text) {
  return runtime.holds(pj_match_any, {text_value(text)}, {.data = needles});
}

auto prepare(const std::vector<std::string>& needles, int option) {
  std::vector<pj_text> spans(needles.size());
  std::ranges::transform(needles, spans.begin(), span_of);
  // Each level has a filter of its own.
  static unsigned calls = 0;
  const std::array levels{Cpu::Baseline, std::min(Cpu::Avx2, host_cpu()), host_cpu()};
  return literals::LiteralSet::make(spans, option, levels[calls++ % levels.size()]);
}

// A quadratic search would take hours over these.
TEST(Text, SearchesEndOnTheWorstInput) {
  constexpr size_t size = 500000;
  const std::string half = repeated("a", size / 2);
  const std::pair<std::string, std::string> cases[] = {
      {repeated("a", 4 * size), half + "b" + half},
      {repeated("é", 2 * size), "\xA9" + repeated("é", size / 2)}};
  Runtime runtime;
  for (const auto& [text, needle] : cases) {
    for (const int option : {0, int{PJ_IGNORE_CASE}}) {
      const auto set = prepare({needle, "zebra"}, option);
      for (const std::string& tail : {std::string(), needle}) {
        const std::string row = text + tail;
        EXPECT_EQ(
            runtime.holds(pj_match, {text_value(row), text_value(needle)}, {.option = option}),
            !tail.empty());
        EXPECT_EQ(match_any(runtime, set.get(), row), !tail.empty());
      }
    }
  }
}

template <typename MakeNeedle, typename MakeRow>
void check_set(size_t count, int option, MakeNeedle make_needle, MakeRow make_row) {
  Runtime runtime;
  static GuardedPage page;
  const bool fold = (option & PJ_IGNORE_CASE) != 0;
  std::vector<std::string> needles(count);
  std::ranges::generate(needles, make_needle);
  std::vector<std::wstring> decoded(count);
  for (size_t i = 0; i < count; i++) decoded[i] = characters_of(needles[i], fold);
  const auto set = prepare(needles, option);
  for (size_t round = 0; round < 30; round++) {
    const std::string row = make_row(count == 0 ? make_needle() : needles[round * 7 % count]);
    const std::wstring characters = characters_of(row, fold);
    ASSERT_EQ(
        match_any(runtime, set.get(), page.hold(row)),
        std::ranges::any_of(
            decoded, [&](auto& needle) { return has_at(characters, needle, option & PJ_WHOLE); }))
        << shown(row) << ' ' << ::testing::PrintToString(needles) << ' ' << option;
  }
}

TEST(Needles, AgreeWithTryingEach) {
  RandomText random;
  for (int round = 0; round < 2400 && !HasFailure(); round++) {
    random.choose_alphabet();
    const size_t count = random.below(round % 5 == 0 ? 100 : 34);
    const size_t least = random.below(round % 3 == 0 ? 40 : 10), spread = 1 + random.below(12);
    const int option = static_cast<int>(random.below(2) == 0 ? random.below(option_count)
                                                             : random.below(2) * PJ_IGNORE_CASE);
    check_set(
        count, option, [&] { return random.text(least + random.below(spread)); },
        [&](const std::string& needle) { return random.around(needle, 100); });
  }
}

// Long repeats use up the filters' allowance, so the automaton answers.
TEST(Needles, AgreeWithTryingEachOnRepetitiveText) {
  RandomText random;
  for (int round = 0; round < 60 && !HasFailure(); round++) {
    const auto stretch = [&] { return repeated("a", 200 + random.below(100)); };
    random.choose_alphabet();
    check_set(
        2 + random.below(20), round % 2 * PJ_IGNORE_CASE,
        [&] { return stretch().substr(random.below(4) == 0 ? 190 : 0) + "b" + random.text(4); },
        [&](const std::string& needle) { return repeated("a", 900) + random.around(needle, 5); });
  }
}

TEST(Needles, ServeTenThousand) {
  std::vector<std::string> needles;
  for (int i = 0; i < 20000; i += 2) needles.push_back("<User" + std::to_string(i) + ">");
  Runtime runtime;
  for (int option = 0; option < option_count; option++) {
    const auto set = prepare(needles, option);
    EXPECT_GT(set->bytes(), needles.size() * needles[0].size());
    for (int i = 0; i < 20000; i += 3) {
      ASSERT_EQ(match_any(runtime, set.get(), "<User" + std::to_string(i) + ">"), i % 2 == 0);
    }
  }
}

}  // namespace
}  // namespace pj::testing
