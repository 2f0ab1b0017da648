// What a program can learn of an error, and of a field, without reading a message or the source.
#include <gtest/gtest.h>

#include "tests/support/limit.hpp"
#include "tests/support/rows.hpp"

namespace pj::testing {
namespace {

// The cause, the name and the nearest name.
using Details = std::tuple<predjit_cause, std::string, std::string>;

void expect_values(const char* dialect, const std::string& source, const Array& rows,
                   const Details& expected) {
  for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
    try {
      compile(dialect, source, tier).bind(rows.schema()).evaluate(rows.array());
      ADD_FAILURE() << source << " did not fail";
    } catch (const predjit::Error& error) {
      EXPECT_EQ(Details(error.cause(), error.detail(PREDJIT_DETAIL_NAME),
                        error.detail(PREDJIT_DETAIL_NEAREST_NAME)),
                expected)
          << error.what();
      const std::string hint(error.detail(PREDJIT_DETAIL_HINT));
      EXPECT_EQ(std::string_view(error.what()).ends_with("\nhint: " + hint), !hint.empty());
      EXPECT_EQ(error.detail(static_cast<predjit_detail>(3)), "");
    }
  }
}

TEST(ErrorValues, NameAnUnknownFieldAndTheNearestOne) {
  const Array rows = table({{"price", strings({"1"})}, {"a", strings({"1"})}});
  expect_values("compare", "$prise > 1", rows, {PREDJIT_CAUSE_UNKNOWN_FIELD, "prise", "price"});
  expect_values("expr", "weight == 'x'", rows, {PREDJIT_CAUSE_UNKNOWN_FIELD, "weight", ""});
  expect_values("expr", "price-a == 1", rows, {PREDJIT_CAUSE_UNKNOWN_FIELD, "price-a", ""});
}

TEST(ErrorValues, TellBadJsonFromAnotherEncoding) {
  expect_values("shape", "1", strings({"[1,"}).as_json(), {PREDJIT_CAUSE_BAD_JSON, "", ""});
  expect_values("shape", "1", strings({"\"\xe9\""}).as_json(), {PREDJIT_CAUSE_NOT_UTF8, "", ""});
}

TEST(ErrorValues, AreNotMisledByTheWordsOfAValue) {
  const Array rows = table({{"s", strings({"limit nesting, not UTF-8"})}});
  expect_values("expr", "int::parse(s)", rows, {PREDJIT_CAUSE_OTHER, "", ""});
}

TEST(ErrorValues, NameALimitThatConstantsOrARowsPatternPass) {
  const Array rows = table({{"s", strings({"(a|bc){900}"})}, {"b", booleans({true})}});
  const Limit strings(&predjit_limits::string_bytes, 99);
  const Details too_long{PREDJIT_CAUSE_LIMIT, "string_bytes", ""};
  expect_values("expr", "string::pad-left('a', 900, 'x')", rows, too_long);
  expect_values("expr", "if(b, string::pad-left('a', 900, 'x'), s)", rows, too_long);
  const Limit patterns(&predjit_limits::regex_bytes, 500);
  expect_values("expr", "match::regex('a', s)", rows, {PREDJIT_CAUSE_LIMIT, "regex_bytes", ""});
}

TEST(FieldForms, AreThoseOfEachField) {
  const Array rows = table({{"a", strings({"1"})}, {"b", strings({"1"})}, {"c", strings({"1"})}});
  const auto forms = [&](const char* dialect, const char* source) {
    const predjit::Evaluator evaluator =
        compile(dialect, source, PREDJIT_TIER_AUTO).bind(rows.schema());
    std::vector<unsigned> found(4);
    for (size_t i = 0; i < found.size(); i++) found[i] = predjit_field_forms(evaluator.get(), i);
    return found;
  };
  using Forms = std::vector<unsigned>;
  EXPECT_EQ(forms("expr", "match::text(a, '@s ^1') and match::text(b, '@@') and c == '@c'"),
            (Forms{PREDJIT_FORM_NPM_VERSION, PREDJIT_FORM_STRICT_VERSION, 0, 0}));
  EXPECT_EQ(forms("expr", "match::text(b, '@c > 1') and match::text(c, '@ > 1')"),
            (Forms{0, PREDJIT_FORM_COERCED_VERSION, PREDJIT_FORM_DOTTED_VERSION, 0}));
  EXPECT_EQ(forms("compare", "$AND[$a == $b, $c > 1]"),
            (Forms{PREDJIT_FORM_TEXT, PREDJIT_FORM_TEXT, 0, 0}));
}

}  // namespace
}  // namespace pj::testing
