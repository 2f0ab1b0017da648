// Arrow structures whose faults can be seen give an error, and no read outside their buffers.
#include <gtest/gtest.h>

#include <functional>

#include "tests/support/arrow.hpp"

namespace pj::testing {
namespace {

void expect_bad(const Array& data, const std::function<void(ArrowArray&)>& spoil,
                const char* source = "~ needle", const char* dialect = "text") {
  for (const predjit_tier tier :
       {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_PREBUILT, PREDJIT_TIER_JIT}) {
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

void expect_bad_schema(const Array& data, const std::function<void(ArrowSchema&)>& spoil,
                       predjit_code code = PREDJIT_BAD_DATA) {
  ArrowSchema& schema = data.schema();
  spoil(schema);
  try {
    std::ignore = predjit::Predicate("::").bind(schema);
    ADD_FAILURE() << "accepted " << schema.format;
  } catch (const predjit::Error& error) {
    EXPECT_EQ(error.code(), code) << error.what();
  }
}

TEST(Malformed, Schemas) {
  const Array row = table({{"s", texts()}});
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.release = nullptr; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.format = nullptr; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.n_children = -1; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.children = nullptr; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.children[0] = nullptr; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.children[0]->format = nullptr; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.metadata = "\xff\xff\xff\xff"; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.dictionary = schema.children[0]; });
  expect_bad_schema(row, [](ArrowSchema& schema) { schema.format = "+m"; });
  expect_bad_schema(
      row, [](ArrowSchema& schema) { schema.children[0] = &schema; }, PREDJIT_LIMIT_EXCEEDED);
  for (const char* format : {"d:", "d:5", "d:5,x", "d:5,2,100", "d:5,2,128,1", "d:5,9999", "d:0,0",
                             "+w:", "+w:-1", "+w:1,2", "+w:99999999999"}) {
    expect_bad_schema(row, [=](ArrowSchema& schema) { schema.format = format; });
  }
  expect_bad_schema(texts(), [](ArrowSchema& schema) { schema.format = "+l"; });
  for (const char* format : {"", "?", "uu", "tsx:"}) {
    expect_bad_schema(
        texts(), [=](ArrowSchema& schema) { schema.format = format; }, PREDJIT_UNSUPPORTED_TYPE);
  }
}

TEST(Malformed, Headers) {
  const Array row = table({{"s", texts()}});
  const Array indices = numbers("i", Values<int32_t>(200, 0)).with_dictionary(texts());
  expect_bad(row, [](ArrowArray& array) { array.release = nullptr; });
  expect_bad(row, [](ArrowArray& array) { array.n_children = 0; });
  expect_bad(row, [](ArrowArray& array) { array.children = nullptr; });
  expect_bad(row, [](ArrowArray& array) { array.children[0] = nullptr; });
  expect_bad(indices, [](ArrowArray& array) { array.dictionary = nullptr; });
  expect_bad(texts(), [](ArrowArray& array) { array.buffers = nullptr; });
  expect_bad(texts("vu"), [](ArrowArray& array) { array.buffers[2] = nullptr; });
  expect_bad(texts(), [](ArrowArray& array) { array.length = -1; });
  expect_bad(texts(), [](ArrowArray& array) { array.offset = -1; });
  expect_bad(texts(), [](ArrowArray& array) { array.n_buffers = 2; });
  expect_bad(texts(), [](ArrowArray& array) { array.null_count = 1; });
  expect_bad(texts(), [](ArrowArray& array) { array.buffers[1] = nullptr; });
  expect_bad(row, [](ArrowArray& array) { array.children[0]->length = 1; });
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
