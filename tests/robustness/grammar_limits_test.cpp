// Grammars and texts that are deep, wide or slow, on a thread with a small stack.
#include <gmock/gmock.h>
#include <pthread.h>

#include <functional>

#include "tests/support/capture.hpp"

namespace capture_tests {
namespace {

using testing::HasSubstr;

constexpr size_t deep = 100'000;

// Half of a 256 KiB stack is left to the host.
void on_small_stack(std::function<void()> work) {
  constexpr size_t stack_bytes = size_t{128} << 10;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  ASSERT_EQ(pthread_attr_setstacksize(&attributes, stack_bytes), 0);
  const auto run = [](void* function) -> void* {
    EXPECT_NO_THROW((*static_cast<std::function<void()>*>(function))());
    return nullptr;
  };
  pthread_t thread{};
  ASSERT_EQ(pthread_create(&thread, &attributes, run, &work), 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
}

std::string over_limit(const std::string& source) {
  try {
    compile(source);
  } catch (const predjit::Error& error) {
    return error.code() == PREDJIT_LIMIT_EXCEEDED ? error.message() : "";
  }
  return "";
}

// `name`0 is `first`, and each further one is `next` with the one before for each `%`.
std::string chain(const std::string& name, const std::string& first, std::string_view next,
                  size_t count) {
  std::string source = name + "0" + first + ";";
  for (size_t index = 1; index <= count; ++index) {
    source += name + std::to_string(index);
    for (const char letter : next) {
      source += letter == '%' ? name + std::to_string(index - 1) : std::string(1, letter);
    }
    source += ";";
  }
  return source;
}

TEST(Limits, DeepInputEndsWithAnAnswerOrARowError) {
  on_small_stack([] {
    const std::string source = "t = '(' {in: t}? ')'; t";
    const auto nested = [](size_t depth) { return repeated("(", depth) + repeated(")", depth); };
    for (const size_t depth : {100, 5'000, 9'999}) {
      EXPECT_TRUE(answer(source, nested(depth)) ==
                  repeated("{\"in\":", depth - 1) + "{" + repeated("}", depth));
      EXPECT_EQ(answer(source, nested(depth) + ")"), "null");
    }
    EXPECT_THAT(answer(source, nested(10'001)), HasSubstr("nested too deeply"));
    EXPECT_THAT(answer(source, nested(deep)), HasSubstr("nested too deeply"));
    EXPECT_THAT(answer(source, repeated("(", deep)), HasSubstr("nested too deeply"));
    EXPECT_TRUE(answer("t = '(' {in+: t}? ')'; t", nested(9'000)) ==
                repeated("{\"in\":[", 8'999) + "{}" + repeated("]}", 8'999));
  });
}

TEST(Limits, BacktrackingStopsAtTheBudget) {
  const Limit fewer_steps(&predjit_limits::grammar_steps, 100'000);
  on_small_stack([] {
    const std::string exponential = "s = 'a' s 'b' | 'a' s 'c' | ''; s";
    EXPECT_EQ(answer(exponential, "aaaaaccccc"), "{}");
    const std::vector<std::pair<std::string, std::string>> slow{
        {exponential, repeated("a", 60) + repeated("c", 60)},
        {exponential, repeated("a", 5'000)},
        {chain("r", "= 'a'", "= % 'x' | % 'y' | %", 60), "a"},
        {chain("r", "= <x+:''>", "= % %", 60), ""},
        {"((!'x')* 'x' | any)*", repeated("a", 20'000)},
        {"(!any* 'x')*", repeated("a", 20'000)},
        {"('a'?){2000000000}", "a"},
        {repeated("(", 60) + "'a'?" + repeated(")+", 60), ""},
        {"(<x+:''>{1000} any)*", repeated("a", 1'000)},
        {"t = <x+: any t?>; t", repeated("a", 9'000)},
    };
    for (const auto& [source, text] : slow) {
      EXPECT_THAT(answer(source, text), HasSubstr("grammar_steps")) << source.substr(0, 80);
    }
  });
}

TEST(Limits, TheDefaultBudgetStopsAnExponentialGrammar) {
  EXPECT_THAT(answer("s = 'a' s 'b' | 'a' s 'c' | ''; s", repeated("a", 80)),
              HasSubstr("grammar_steps"));
}

// Finds the least budget that the interpreter needs, and has both tiers try it and one step less.
TEST(Limits, BothTiersRunOutAtTheSameStep) {
  const std::string source = "s = <x+: 'a' digit*> s 'b' | {y+: 'a' digit*} s 'c' | (!'c')*; s";
  const std::string text = repeated("a012345678", 9) + "z" + repeated("c", 9);
  size_t too_few = 1;
  size_t enough = 1'000'000;
  while (enough - too_few > 1) {
    const size_t middle = (too_few + enough) / 2;
    const Limit limit(&predjit_limits::grammar_steps, middle);
    const bool ends = Runner(source, 0, PREDJIT_TIER_INTERPRET).answer(text).starts_with('{');
    (ends ? enough : too_few) = middle;
  }
  for (const size_t steps : {too_few, enough, SIZE_MAX}) {
    const Limit limit(&predjit_limits::grammar_steps, steps);
    EXPECT_THAT(answer(source, text), HasSubstr(steps == too_few ? "grammar_steps" : "{\"y\":["));
  }
}

TEST(Limits, LinearGrammarsNeedNoBudget) {
  const Limit few_steps(&predjit_limits::grammar_steps, 1);
  constexpr size_t count = 200'000;
  EXPECT_TRUE(answer("(<x+:'a'> | {y+:<z:#digit>})*", repeated("a1", count)) ==
              "{\"x\":[" + repeated("\"a\",", count - 1) + "\"a\"],\"y\":[" +
                  repeated("{\"z\":1},", count - 1) + "{\"z\":1}]}");
  EXPECT_EQ(answer("v = digit+ | '[' v (',' v)* ']'; v", "[" + repeated("[1],", count) + "2]"),
            "{}");
}

TEST(Limits, SourceMayNestUpToItsLimit) {
  on_small_stack([] {
    for (const auto& [open, close] : std::vector<std::pair<std::string, std::string>>{
             {"('x' | 'y'? ", ")+"}, {"<p+:", ">"}, {"{p:", "}"}, {"same[", "]"}, {"(!(!", "))"}}) {
      const auto nested = [&](size_t depth) {
        return "same[X] = X; " + repeated(open, depth) + "'a'" + repeated(close, depth);
      };
      const size_t deepest = close == "))" ? 100 : 200;
      EXPECT_THAT(answer(nested(deepest), "a"), testing::StartsWith("{")) << open;
      EXPECT_THAT(over_limit(nested(deepest + 1)), HasSubstr("nesting")) << open;
      EXPECT_THAT(over_limit(nested(deep)), HasSubstr("nesting")) << open;
    }
  });
}

TEST(Limits, LongChainsAndWideChoicesCompile) {
  on_small_stack([] {
    constexpr size_t count = 20'000;
    EXPECT_EQ(answer(chain("r", "= 'a'", "= 'a' %", count), repeated("a", count + 1)), "{}");
    EXPECT_EQ(answer(chain("r", "= 'a'", "= (% | 'bc') 'd'?", count / 2), "bcd"), "{}");
    EXPECT_EQ(answer(chain("t", "[X] = X", "[X] = %[X]", count) + "t20000['a']", "a"), "{}");
    std::string words = "'none'";
    for (size_t index = 0; index < count; ++index) words += "|'w" + std::to_string(index) + ";'";
    EXPECT_EQ(answer("<w:" + words + ">", "w19999;"), R"({"w":"w19999;"})");
  });
}

TEST(Limits, TemplatesExpandUpToTheirLimit) {
  EXPECT_EQ(answer(chain("t", "[X] = X", "[X] = %[X] %[X]", 8) + "t8['a']", repeated("a", 256)),
            "{}");
  EXPECT_THAT(over_limit(chain("t", "[X] = X", "[X] = %[X] %[X]", 60) + "t60['a']"),
              HasSubstr("template_rules"));
  EXPECT_THAT(over_limit(chain("t", "[X] = X", "[X] = %[X X]", 60) + "t60['a']"),
              HasSubstr("template_rules"));
}

}  // namespace
}  // namespace capture_tests
