// Random grammars on random texts: the interpreter against the oracle, and native code for each
// CPU against the interpreter. CAPTURE_TEST_SEEDS in the environment asks for a longer run.
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <map>

#include "tests/oracles/plain_grammar.hpp"
#include "tests/support/arrow.hpp"
#include "tests/support/capture.hpp"

namespace capture_tests {
namespace {

using generators::CaptureGenerator;

constexpr int texts_per_grammar = 30;
constexpr std::array cpus{PREDJIT_CPU_HOST, PREDJIT_CPU_AVX2, PREDJIT_CPU_BASELINE};

int seeds(int usual) {
  const char* asked = std::getenv("CAPTURE_TEST_SEEDS");
  return asked == nullptr ? usual : std::stoi(asked);
}

// Two pages between two that cannot be read.
class Guarded {
 public:
  Guarded() {
    void* pages = mmap(nullptr, 4 * page_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    begin_ = static_cast<char*>(pages) + page_;
    if (pages == MAP_FAILED || mprotect(begin_, 2 * page_, PROT_READ | PROT_WRITE) != 0) {
      throw std::bad_alloc();
    }
  }
  Guarded(const Guarded&) = delete;
  Guarded& operator=(const Guarded&) = delete;
  ~Guarded() { munmap(begin_ - page_, 4 * page_); }

  // By turns at the start, at the end and across the middle, with more of the same around it.
  std::string_view place(std::string_view text) {
    const std::array<size_t, 3> offsets{0, 2 * page_ - text.size(), page_ - text.size() / 2};
    std::memset(begin_, text.empty() ? 'a' : text.back(), 2 * page_);
    char* data = begin_ + offsets[turn_++ % offsets.size()];
    std::ranges::copy(text, data);
    return {data, text.size()};
  }

 private:
  size_t page_ = static_cast<size_t>(getpagesize());
  char* begin_;
  size_t turn_ = 0;
};

// An answer in the oracle's terms, with each number written one way.
std::string normalized(const std::string& answer) {
  if (answer.starts_with(error_prefix)) return "error";
  std::string result;
  bool in_string = false;
  for (const char* next = answer.c_str(); *next != '\0';) {
    if (!in_string && std::strchr("+-.0123456789", *next) != nullptr) {
      char* end = nullptr;
      std::array<char, 32> number{};
      std::snprintf(number.data(), number.size(), "%.17g", std::strtod(next, &end) + 0.0);
      result += number.data();
      next = std::max<const char*>(end, next + 1);
      continue;
    }
    in_string ^= *next == '"';
    if (*next == '\\') result += *next++;
    result += *next++;
  }
  return result;
}

TEST(RandomGrammars, MeanWhatTheUnoptimisedTreeMeans) {
  Guarded memory;
  std::map<char, int> kinds;
  const int count = seeds(1000);
  for (int seed = 0; seed < count && !HasFailure(); ++seed) {
    CaptureGenerator generator(seed);
    const auto grammar = generator.grammar();
    const bool strict = seed % 3 == 0;
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + grammar.source);
    Runner runner(grammar.source, strict ? PREDJIT_STRICT_ARRAYS : 0, PREDJIT_TIER_INTERPRET);
    for (int index = 0; index < texts_per_grammar; ++index) {
      const auto characters = generator.characters(grammar);
      const auto expected = Oracle(grammar, characters, strict).answer();
      if (!expected) continue;
      const std::string text = CaptureGenerator::joined(characters);
      ASSERT_EQ(normalized(runner.answer(memory.place(text))), normalized(*expected)) << text;
      ++kinds[expected->front()];
    }
  }
  EXPECT_GT(kinds['{'], count * texts_per_grammar / 5);
  EXPECT_GT(kinds['n'], count * texts_per_grammar / 5);
  EXPECT_GT(kinds['e'], count * texts_per_grammar / 100);
}

TEST(RandomGrammars, CompileToWhatIsInterpreted) {
  const Limit few_steps(&predjit_limits::grammar_steps, 10);
  Guarded memory;
  for (int seed = 0; seed < seeds(120) && !HasFailure(); ++seed) {
    CaptureGenerator generator(seed);
    const auto grammar = generator.grammar();
    const uint64_t flags = seed % 2 == 0 ? PREDJIT_STRICT_ARRAYS : 0;
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + grammar.source);
    Runner interpreted(grammar.source, flags, PREDJIT_TIER_INTERPRET);
    Runner compiled(grammar.source, flags, PREDJIT_TIER_JIT, cpus[seed % cpus.size()]);
    for (int index = 0; index < 3 * texts_per_grammar; ++index) {
      const std::string text = generator.text(grammar);
      ASSERT_EQ(compiled.answer(memory.place(text)), interpreted.answer(text)) << text;
    }
  }
}

TEST(RandomGrammars, GiveABatchTheAnswersOfItsRows) {
  constexpr int rows = 150;
  constexpr int skipped_rows = 3;
  const std::array formats{"u", "U", "vu", PREDJIT_FORMAT_SPANS, PREDJIT_FORMAT_POINTER_VIEWS};
  for (int seed = 0; seed < seeds(60) && !HasFailure(); ++seed) {
    CaptureGenerator generator(seed + 1'000'000);
    const auto grammar = generator.grammar();
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + grammar.source);
    Runner runner(grammar.source, 0, PREDJIT_TIER_INTERPRET);
    pj::testing::Values<std::string> texts(skipped_rows + rows);
    pj::testing::Values<std::string> objects(rows);
    std::vector<int64_t> matches;
    std::vector<int64_t> failures;
    for (int row = 0; row < rows; ++row) {
      if (row % 7 == 0) continue;
      const std::string answer =
          runner.answer(texts[skipped_rows + row].emplace(generator.text(grammar)));
      if (answer.starts_with(error_prefix)) failures.push_back(row);
      if (!answer.starts_with('{')) continue;
      matches.push_back(row);
      objects[row] = answer;
    }
    const auto column =
        pj::testing::strings(texts, formats[seed % formats.size()]).slice(skipped_rows, rows);
    for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
      predjit::Evaluator evaluator =
          compile(grammar.source, PREDJIT_SKIP_ROW_ERRORS, tier, cpus[seed % cpus.size()])
              .bind(column.schema());
      EXPECT_EQ(evaluator.indices(column.array()), matches);
      EXPECT_TRUE(std::ranges::equal(evaluator.skipped(), failures));
      EXPECT_EQ(pj::testing::texts_of(evaluator.evaluate(column.array())), objects);
      EXPECT_TRUE(std::ranges::equal(evaluator.skipped(), failures));
    }
  }
}

TEST(DamagedGrammars, RunOrAreRefusedWithAPlace) {
  const std::vector<std::string> splinters{
      "t[", "]", "r0", "t", "X", "<X:", ">",   "{",    "}",  "(!",   ")",      ",",  ";",
      "=",  "'", "~",  "`", "#", "/*",  "\\u", "{1,}", "\\", "\xE2", "range[", "+:", "|"};
  const Limit few_steps(&predjit_limits::grammar_steps, 10);
  std::mt19937_64 random(1);
  int refused = 0;
  const int count = seeds(3000);
  for (int seed = 0; seed < count; ++seed) {
    CaptureGenerator generator(seed);
    const auto grammar = generator.grammar();
    std::string source = "t[X] = <X: X>; " + grammar.source + "t[r0]";
    source.replace(random() % source.size(), random() % 3, splinters[random() % splinters.size()]);
    if (seed % 5 == 0) source.resize(random() % source.size());
    try {
      Runner(source, 0, PREDJIT_TIER_INTERPRET).answer(generator.text(grammar));
    } catch (const predjit::Error& error) {
      ++refused;
      ASSERT_EQ(error.code(), PREDJIT_BAD_EXPRESSION) << source;
      ASSERT_TRUE(error.span().line > 0 && error.span().end <= source.size()) << source;
    }
  }
  EXPECT_GT(refused, count / 10);
  EXPECT_LT(refused, count - count / 10);
}

TEST(Runs, EndAtEveryPlaceOfAVectorAndAPage) {
  const std::vector<std::array<std::string, 3>> rules_members_and_stops{
      {"(!'\"')*", "é", "\""},
      {"alphanum+", "z", "\xFA"},
      {"(!oneof['a,;\\t'])+", "\xFF", ";"},
      {"digit{0,90}", "7", ":"},
      {"(alpha | 'é' | '_')+", "é", "è"},
      {"ws*", " ", "\xC2"},
  };
  Guarded memory;
  for (const auto& [rule, member, stop] : rules_members_and_stops) {
    for (const predjit_cpu cpu : cpus) {
      Runner runner("<run:" + rule + "> <rest:any*>", 0, PREDJIT_TIER_JIT, cpu);
      const auto shown = [](const std::string& text) {
        return text.size() == 1 && (text[0] & 0x80) != 0 ? "\uFFFD" : text == "\"" ? "\\\"" : text;
      };
      for (size_t length = 1; length < 70; ++length) {
        const std::string run = repeated(member, length);
        const std::string start =
            "{\"run\":\"" + repeated(shown(member), length) + "\",\"rest\":\"";
        for (int place = 0; place < 3; ++place) {
          ASSERT_EQ(runner.answer(memory.place(run)), start + "\"}") << rule;
          ASSERT_EQ(runner.answer(memory.place(run + stop + "1")), start + shown(stop) + "1\"}");
        }
      }
    }
  }
}

}  // namespace
}  // namespace capture_tests
