// Parameters, and the masks that engines ask for.
#include <gmock/gmock.h>

#include <thread>

#include "engine/program/cache.hpp"
#include "tests/support/rows.hpp"

namespace pj::testing {
namespace {

using predjit::Parameters;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

constexpr std::array tiers{PREDJIT_TIER_INTERPRET, PREDJIT_TIER_PREBUILT, PREDJIT_TIER_JIT,
                           PREDJIT_TIER_AUTO};

predjit_value number(int64_t value) { return {PREDJIT_LONG, {.integer = value}}; }

predjit_value written(predjit_type type, std::string_view text) {
  return {type, {.text = {std::data(text), text.size()}}};
}

const Array& rows() {
  static const Array all = table({{"n", numbers<int64_t>("l", {1, 2, 7, std::nullopt})},
                                  {"s", strings({"a", "007", "x' OR 1=1 --", std::nullopt})},
                                  {"day", numbers<int32_t>("tdD", {0, 1, 2, 3})}});
  return all;
}

std::vector<int64_t> matches(const char* source, const Parameters& parameters) {
  std::vector<std::vector<int64_t>> found;
  for (const predjit_tier tier : tiers) {
    predjit::Evaluator evaluator = compile("sql", source, tier).bind(rows().schema());
    evaluator.set_parameters(parameters);
    found.push_back(evaluator.indices(rows().array()));
    EXPECT_EQ(found.back(), found.front()) << source;
  }
  return found[0];
}

TEST(Parameters, ActAsLiterals) {
  const auto with = [](const char* source, const predjit_value& value) {
    return matches(source, {Parameters::value("v", value)});
  };
  EXPECT_THAT(with("n >= :v AND n < :v + 5", number(2)), ElementsAre(1));
  EXPECT_THAT(with("n * 0.1 = :v", written(PREDJIT_DECIMAL, "0.70")), ElementsAre(2));
  EXPECT_THAT(with("day > :v", text_value("1970-01-03")), ElementsAre(3));
  EXPECT_THAT(with("s LIKE :v", text_value("0%")), ElementsAre(1));
  EXPECT_THAT(with("n = :v", written(PREDJIT_CELL, "007")), ElementsAre(2));
  EXPECT_THAT(with("n = :v OR :v IS NULL", {}), ElementsAre(0, 1, 2, 3));
}

TEST(Parameters, AreNeverReadAsSource) {
  const predjit_value quote = text_value("x' OR 1=1 --");
  EXPECT_THAT(matches("s = :v", {Parameters::value("v", quote)}), ElementsAre(2));
}

TEST(Parameters, MayBeLists) {
  const std::array values{number(7), number(1), predjit_value{}};
  const auto with = [&](const char* source, size_t count) {
    return matches(source, {Parameters::list("v", std::span(values).first(count))});
  };
  EXPECT_THAT(with("n IN :v", 2), ElementsAre(0, 2));
  EXPECT_THAT(with("n NOT IN :v", 2), ElementsAre(1));
  EXPECT_THAT(with("n NOT IN :v", 3), IsEmpty());
  EXPECT_THAT(with("n NOT IN :v", 0), ElementsAre(0, 1, 2, 3));
}

TEST(Parameters, MayHaveTenMillionValues) {
  constexpr size_t count = 10'000'000;
  std::vector<int64_t> odd(count);
  for (size_t i = 0; i < count; i++) odd[i] = static_cast<int64_t>(2 * i + 1);
  Array column("l", count);
  column.add_buffer(odd);
  predjit::Evaluator evaluator = compile("sql", "n IN :v", PREDJIT_TIER_AUTO).bind(rows().schema());
  evaluator.set_parameters({Parameters::list("v", column.schema(), column.array())});
  EXPECT_THAT(evaluator.indices(rows().array()), ElementsAre(0, 2));
}

TEST(Parameters, DifferByEvaluatorAndByCall) {
  const predjit::Predicate predicate = compile("sql", "n <= :v", PREDJIT_TIER_AUTO);
  const ArrowSchema& schema = rows().schema();
  const ArrowArray& array = rows().array();
  const predjit_value seven = number(7);
  const Parameters shared{Parameters::value("v", seven)};
  std::array<std::jthread, 3> threads;
  for (int64_t most = 0; most < std::ssize(threads); most++) {
    threads[most] = std::jthread([&, most] {
      predjit::Evaluator evaluator = predicate.bind(schema);
      for (int round = 0; round < 100; round++) {
        evaluator.set_parameters({Parameters::value("v", number(most))});
        EXPECT_EQ(evaluator.count(array), most);
        evaluator.set_parameters(shared);
        EXPECT_EQ(evaluator.count(array), 3);
      }
    });
  }
}

TEST(Parameters, NeverCompile) {
  const Array many = table({{"n", numbers("l", Values<int64_t>(5000, 3))}});
  for (const predjit_tier tier : {PREDJIT_TIER_AUTO, PREDJIT_TIER_JIT}) {
    predjit::Evaluator evaluator = compile("sql", "n * 2 <= :v", tier).bind(many.schema());
    for (const int64_t most : {5, 6}) {
      evaluator.set_parameters({Parameters::value("v", number(most))});
      evaluator.expect_rows(int64_t{1} << 40);
      EXPECT_EQ(evaluator.count(many.array()), most == 6 ? 5000 : 0);
      EXPECT_EQ(predjit_compile_seconds(evaluator.get()), 0);
      EXPECT_THAT(evaluator.explain(PREDJIT_LISTING_PLAN),
                  ::testing::HasSubstr("a prebuilt kernel"));
    }
  }
}

TEST(Parameters, AddNothingToTheCache) {
  const auto count = [](int64_t most) {
    return std::ssize(matches("n < :most", {Parameters::value("most", number(most))}));
  };
  const size_t before = Cache::instance().size();
  EXPECT_EQ(count(0), 0);
  const size_t entries = Cache::instance().size();
  EXPECT_GT(entries, before);
  for (int64_t most = 3; most < 8; most++) EXPECT_EQ(count(most), 2);
  EXPECT_EQ(Cache::instance().size(), entries);
}

TEST(Parameters, MustBeJustThoseOfTheSource) {
  predjit::Evaluator evaluator = compile("sql", "n = :v", PREDJIT_TIER_AUTO).bind(rows().schema());
  const auto cause_of = [&](const auto& call) {
    try {
      call();
    } catch (const predjit::Error& error) {
      return std::pair(error.cause(), std::string(error.detail(PREDJIT_DETAIL_NAME)));
    }
    return std::pair(PREDJIT_CAUSE_OTHER, std::string("no error"));
  };
  const predjit_value two = number(2);
  const std::pair<predjit_cause, std::string> missing{PREDJIT_CAUSE_MISSING_PARAMETER, "v"};
  const std::pair<predjit_cause, std::string> unused{PREDJIT_CAUSE_UNUSED_PARAMETER, "w"};
  EXPECT_EQ(cause_of([&] { evaluator.count(rows().array()); }), missing);
  evaluator.set_parameters({Parameters::value("v", two)});
  EXPECT_EQ(cause_of([&] { evaluator.set_parameters({Parameters::list("v", {&two, 1})}); }),
            missing);
  EXPECT_EQ(cause_of([&] {
              evaluator.set_parameters({Parameters::value("v", two), Parameters::value("w", two)});
            }),
            unused);
  EXPECT_THROW(evaluator.set_parameters({Parameters::value("v", text_value("two"))}),
               predjit::Error);
  EXPECT_THAT(evaluator.indices(rows().array()), ElementsAre(1));
}

TEST(Masks, TellNullFromFalse) {
  for (const predjit_tier tier : tiers) {
    predjit::Evaluator evaluator = compile("sql", "n > 1", tier).bind(rows().schema());
    uint8_t truths = 0;
    uint8_t nulls = 0;
    evaluator.masks(rows().array(), nullptr, &truths, &nulls);
    EXPECT_EQ(std::pair(+truths, +nulls), std::pair(0b0110, 0b1000));
    truths = 0b0011;
    evaluator.masks(rows().array(), &truths, &truths, &nulls);
    EXPECT_EQ(std::pair(+truths, +nulls), std::pair(0b0010, 0));
  }
}

}  // namespace
}  // namespace pj::testing
