// Which bytes of the caller's are read.
#include <gtest/gtest.h>

#include <cstring>

#include "tests/support/arrow.hpp"

namespace pj::testing {
namespace {

constexpr std::array tiers{PREDJIT_TIER_INTERPRET, PREDJIT_TIER_PREBUILT, PREDJIT_TIER_JIT};
constexpr std::string_view sample = "the 12 quick foxes of 2024-05-08";

// Every 8th row points into a page that faults. The pointers follow each other even so.
Array with_stray_pointers(const char* format, size_t rows) {
  const bool is_span = std::string_view(format) == PREDJIT_FORMAT_SPANS;
  Array array(format, rows);
  std::string pool;
  for (size_t row = 0; row < rows; row++) pool += sample;
  const char* texts = array.hold(pool.data(), pool.size());
  std::vector<std::array<uint64_t, 2>> words;
  for (size_t row = 0; row < rows; row++) {
    const auto address = reinterpret_cast<uintptr_t>(row % 8 == 7 ? texts + pool.size() + 1024
                                                                  : texts + row * sample.size());
    uint32_t prefix = 0;
    std::memcpy(&prefix, std::data(sample), sizeof prefix);
    words.push_back(is_span ? std::array{address, sample.size()}
                            : std::array{sample.size() | uint64_t{prefix} << 32, address});
  }
  array.add_buffer(words);
  return array;
}

TEST(Reads, DoNotFollowThePointersOfRowsThatAreNotSelected) {
  constexpr size_t rows = 8192;
  const std::vector<uint8_t> selection(rows / 8, 0x7f);
  for (const char* format : {PREDJIT_FORMAT_SPANS, PREDJIT_FORMAT_POINTER_VIEWS}) {
    const Array texts = with_stray_pointers(format, rows);
    const Array data = table({{"s", texts}, {"items", lists(Values<size_t>(rows, 1), texts)}});
    for (const predjit_tier tier : tiers) {
      for (const char* source :
           {"s LIKE '%fox%'", "s LIKE '%08'", "length(s) > 5", "s > 'the 1'",
            "regexp_matches(s, 'q.*x')", "upper(s) <> s", "TRY_CAST(s AS double) IS NULL",
            "list_contains(items, s)", "match_shape(items, 'matchAny: existent')",
            "match_text(s, '? ~ ab ; ~ cd ; ~ ef ; ~ gh ; ~ ij ; ~ fox')"}) {
        predjit::Evaluator evaluator =
            predjit::Predicate(source, options_for("sql", tier)).bind(data.schema());
        EXPECT_EQ(evaluator.count(data.array(), selection.data()), rows / 8 * 7) << source;
      }
    }
  }
}

}  // namespace
}  // namespace pj::testing
