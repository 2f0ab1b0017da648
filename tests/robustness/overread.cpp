// For Valgrind, which sees what generated code reads: every text and buffer is a block of its own.
// With any argument it runs without PREDJIT_NO_OVERREAD, and Valgrind must then find fault.
#include <cstdio>
#include <string>
#include <vector>

#include "predjit/predjit.hpp"

namespace {

constexpr auto release = [](auto* arrow) { arrow->release = nullptr; };
constexpr int rows = 300;

struct Case {
  const char* dialect;
  const char* source;
  std::string text;
};

// Returns how many rows matched, in each layout and singly.
int64_t run(const Case& tried, predjit_tier tier, uint64_t flags) {
  predjit::Options options;
  options.dialect = tried.dialect;
  options.tier = tier;
  options.flags = flags | (tried.text[0] == '{' ? PREDJIT_JSON_SUBJECT : 0);
  const predjit::Predicate predicate(tried.source, options);
  const std::vector<std::vector<char>> texts(rows, {tried.text.begin(), tried.text.end()});
  std::vector<predjit_text> spans(rows);
  std::vector<char> bytes(rows * tried.text.size());
  std::vector<int32_t> offsets(rows + 1);
  for (int row = 0; row < rows; row++) {
    spans[row] = {texts[row].data(), texts[row].size()};
    offsets[row + 1] =
        offsets[row] + static_cast<int32_t>(tried.text.copy(&bytes[offsets[row]], bytes.size()));
  }
  const auto count = [&](const char* format, std::vector<const void*> buffers) {
    return predicate.bind({.format = format, .name = "", .release = release})
        .count({.length = rows,
                .n_buffers = std::ssize(buffers),
                .buffers = buffers.data(),
                .release = release});
  };
  const predjit_field field{nullptr, PREDJIT_STRING};
  const predjit_value value{PREDJIT_STRING, {.text = spans[0]}};
  return count(PREDJIT_FORMAT_SPANS, {nullptr, spans.data()}) +
         count("u", {nullptr, offsets.data(), bytes.data()}) +
         (predicate.bind_row({&field, 1}).match_row(&value) ? 1 : 0);
}

}  // namespace

int main(int count, char** /*arguments*/) try {
  const std::vector<Case> cases{
      {"text", "~ fox ; $ dog ; ^ the", "The quick brown fox jumps over the lazy dog"},
      {"text", "? ~ ab ; ~ cd ; ~ ef ; ~ gh ; ~ ij ; ~ fox", "a fox"},
      {"text", "> 5", "12.5"},
      {"text", "%m 3", "16/Mar/2018:10:02:11 +0000"},
      {"text", "@s ^2", "2.6.1"},
      {"sql", "upper(trim(a)) || 'x' LIKE '%B\"Cx'", R"({"a": " ab\"c "})"},
      {"capture", "<word: alpha+> '@' <id: digit+>", "somebody@42"}};
  for (const Case& tried : cases) {
    for (const predjit_tier tier : {PREDJIT_TIER_PREBUILT, PREDJIT_TIER_JIT}) {
      if (run(tried, tier, count > 1 ? 0 : PREDJIT_NO_OVERREAD) == 2 * rows + 1) continue;
      std::printf("a row does not match %s\n", tried.source);
      return 1;
    }
  }
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
