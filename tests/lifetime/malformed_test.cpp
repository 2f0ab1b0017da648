// Arrow structures whose faults can be seen give an error, and no read outside their buffers.
#include <gtest/gtest.h>

#include <functional>

#include "tests/support/arrow.hpp"

namespace pj::testing {
namespace {

void expect_bad(const Array& data, const std::function<void(ArrowArray&)>& spoil,
                const char* source = "~ needle", const char* dialect = "text") {
  for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
    SCOPED_TRACE(::testing::Message() << source << " on " << data.schema().format << ", " << tier);
    ArrowArray& array = data.array();
    spoil(array);
    try {
      predjit::Predicate(source, options_for(dialect, tier)).bind(data.schema()).count(array);
      ADD_FAILURE() << "accepted";
    } catch (const predjit::Error& error) {
      EXPECT_EQ(error.code(), PREDJIT_BAD_DATA) << error.what();
    }
  }
}

std::function<void(ArrowArray&)> set_word(size_t index, int32_t value) {
  return [=](ArrowArray& array) {
    static_cast<int32_t*>(const_cast<void*>(array.buffers[1]))[index] = value;
  };
}

Array texts(const char* format = "u") {
  return strings(Values<std::string>(200, "a long text with a needle"), format);
}

TEST(Malformed, Headers) {
  expect_bad(texts(), [](ArrowArray& array) { array.length = -1; });
  expect_bad(texts(), [](ArrowArray& array) { array.offset = -1; });
  expect_bad(texts(), [](ArrowArray& array) { array.n_buffers = 2; });
  expect_bad(texts(), [](ArrowArray& array) { array.null_count = 1; });
  expect_bad(texts(), [](ArrowArray& array) { array.buffers[1] = nullptr; });
  expect_bad(table({{"s", texts()}}), [](ArrowArray& array) { array.children[0]->length = 1; });
}

TEST(Malformed, OffsetsViewsAndIndices) {
  constexpr size_t row = 70;
  for (const int32_t wild : {-5, 1 << 30}) {
    for (const char* source : {"~ needle", "$ needle", "^ a long text", "> 5", "%Y > 2000", "@@"}) {
      expect_bad(texts(), set_word(row, wild), source);
      expect_bad(texts("vu"), set_word(4 * row + 2, wild), source);
      expect_bad(numbers("i", Values<int32_t>(200, 0)).with_dictionary(texts()),
                 set_word(row, wild), source);
    }
    expect_bad(lists(Values<size_t>(200, 1), texts()), set_word(row, wild), "matchAny: 'a'",
               "shape");
  }
}

}  // namespace
}  // namespace pj::testing
