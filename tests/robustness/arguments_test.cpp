// Calls that break the header's rules, and the structures of earlier and later releases.
#include <gtest/gtest.h>

#include "tests/support/arrow.hpp"

namespace pj::testing {
namespace {

int code_of(predjit_error* error) {
  const int code = error != nullptr ? predjit_error_code(error) : 0;
  predjit_error_free(error);
  return code;
}

int compile(const predjit_options& options, std::string_view source = "true") {
  predjit_predicate* predicate = nullptr;
  const int code = code_of(predjit_compile(source.data(), source.size(), &options, &predicate));
  predjit_predicate_free(predicate);
  return code;
}

template <typename Sized>
struct Later {
  Sized known{.size = sizeof(Later)};
  size_t added = 0;
};

TEST(Arguments, OptionsMayBeOfAnyRelease) {
  Later<predjit_options> later;
  EXPECT_EQ(compile(later.known), 0);
  later.added = 1;
  EXPECT_EQ(compile(later.known), PREDJIT_INVALID_ARGUMENT);
  EXPECT_EQ(compile({.size = offsetof(predjit_options, flags), .flags = UINT64_MAX}), 0);
  EXPECT_EQ(compile({.size = sizeof(predjit_options), .flags = UINT64_MAX}),
            PREDJIT_INVALID_ARGUMENT);
  for (const size_t size : {size_t{0}, size_t{9}, SIZE_MAX / 2 + 1}) {
    EXPECT_EQ(compile({.size = size}), PREDJIT_INVALID_ARGUMENT);
  }
}

TEST(Arguments, FunctionsMayBeOfALaterRelease) {
  Later<predjit_function> functions[2];
  for (auto& [known, added] : functions) {
    known.name = &known == &functions[0].known ? "my::first" : "my::second";
    known.result = PREDJIT_BOOLEAN;
    known.call = [](void*, const predjit_value*, predjit_value* result) -> const char* {
      *result = {PREDJIT_BOOLEAN, {1}};
      return nullptr;
    };
  }
  predjit::Options options = options_for("expr", PREDJIT_TIER_AUTO);
  options.functions = &functions[0].known;
  options.function_count = std::size(functions);
  EXPECT_EQ(compile(options, "my::first() and my::second()"), 0);
  functions[1].added = 1;
  EXPECT_EQ(compile(options), PREDJIT_INVALID_ARGUMENT);
  functions[0].known.size = 0;
  EXPECT_EQ(compile(options), PREDJIT_INVALID_ARGUMENT);
}

TEST(Arguments, LimitsMayBeOfAnyRelease) {
  Later<predjit_limits> later;
  predjit_get_limits(&later.known);
  EXPECT_EQ(code_of(predjit_set_limits(&later.known)), 0);
  later.added = 1;
  EXPECT_EQ(code_of(predjit_set_limits(&later.known)), PREDJIT_INVALID_ARGUMENT);

  predjit_limits earlier{.size = offsetof(predjit_limits, json_depth)};
  EXPECT_EQ(code_of(predjit_set_limits(&earlier)), PREDJIT_INVALID_ARGUMENT);
  predjit_get_limits(&earlier);
  EXPECT_EQ(earlier.json_depth, 0);
  EXPECT_EQ(code_of(predjit_set_limits(&earlier)), 0);
}

TEST(Arguments, NullPointersAndTheWrongKindOfEvaluatorAreErrors) {
  const Array rows = strings({"a"});
  const predjit::Predicate predicate("a");
  const predjit_field field{nullptr, PREDJIT_STRING};
  const predjit::Evaluator batches = predicate.bind(rows.schema());
  const predjit::Evaluator single = predicate.bind_row({&field, 1});
  const predjit_value number{PREDJIT_LONG, {1}};
  predjit_predicate* compiled = nullptr;
  predjit_evaluator* bound = nullptr;
  int64_t count = 0;
  bool matched = false;
  for (predjit_error* error : {
           predjit_compile(nullptr, 1, nullptr, &compiled),
           predjit_compile("a", 1, nullptr, nullptr),
           predjit_bind(nullptr, &rows.schema(), &bound),
           predjit_bind(predicate.get(), nullptr, &bound),
           predjit_bind_row(predicate.get(), nullptr, 1, &bound),
           predjit_count(batches.get(), nullptr, nullptr, &count),
           predjit_count(single.get(), &rows.array(), nullptr, &count),
           predjit_mask(batches.get(), &rows.array(), nullptr, nullptr, nullptr),
           predjit_match_row(batches.get(), &number, &matched),
           predjit_match_row(single.get(), nullptr, &matched),
           predjit_match_row(single.get(), &number, &matched),
           predjit_set_limits(nullptr),
       }) {
    EXPECT_EQ(code_of(error), PREDJIT_INVALID_ARGUMENT) << "call " << count;
    count++;
  }
}

}  // namespace
}  // namespace pj::testing
