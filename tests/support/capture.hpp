// Runs a grammar on single texts through the public interface.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <string_view>

#include "predjit/predjit.hpp"
#include "tests/support/limit.hpp"

namespace capture_tests {

inline predjit::Predicate compile(std::string_view source, uint64_t flags = 0,
                                  predjit_tier tier = PREDJIT_TIER_INTERPRET,
                                  predjit_cpu cpu = PREDJIT_CPU_HOST) {
  predjit::Options options;
  options.dialect = "capture";
  options.flags = flags;
  options.tier = tier;
  options.cpu = cpu;
  return predjit::Predicate(source, options);
}

constexpr std::string_view error_prefix = "error: ";

class Runner {
 public:
  Runner(std::string_view source, uint64_t flags, predjit_tier tier,
         predjit_cpu cpu = PREDJIT_CPU_HOST)
      : evaluator_(compile(source, flags, tier, cpu).bind_row({&subject, 1})) {}

  // The object, "null", or the row error. The predicate must agree with it.
  std::string answer(std::string_view text) {
    predjit_value value{PREDJIT_STRING, {}};
    value.as.text.data = text.data();
    value.as.text.size = text.size();
    const std::string object = or_error([&] {
      const predjit_value result = evaluator_.evaluate_row(&value);
      return result.type == PREDJIT_NULL ? "null"
                                         : std::string(result.as.text.data, result.as.text.size);
    });
    const std::string verdict =
        or_error([&] { return std::string(evaluator_.match_row(&value) ? "match" : "null"); });
    EXPECT_EQ(verdict, object.starts_with('{') ? "match" : object) << text.substr(0, 200);
    return object;
  }

  predjit::Evaluator& evaluator() { return evaluator_; }

 private:
  static constexpr predjit_field subject{nullptr, PREDJIT_STRING};

  template <typename Work>
  static std::string or_error(Work work) {
    try {
      return work();
    } catch (const predjit::Error& error) {
      if (error.code() != PREDJIT_ROW_ERROR) throw;
      return std::string(error_prefix) + error.message();
    }
  }

  predjit::Evaluator evaluator_;
};

// The one answer of both tiers.
inline std::string answer(std::string_view source, std::string_view text, uint64_t flags = 0) {
  std::string interpreted = Runner(source, flags, PREDJIT_TIER_INTERPRET).answer(text);
  const std::string compiled = Runner(source, flags, PREDJIT_TIER_JIT).answer(text);
  EXPECT_TRUE(interpreted == compiled)
      << source.substr(0, 200) << "\ninterpreted: " << interpreted.substr(0, 200)
      << "\ncompiled: " << compiled.substr(0, 200);
  return interpreted;
}

inline std::string repeated(std::string_view piece, size_t count) {
  std::string text;
  while (count-- > 0) text += piece;
  return text;
}

using pj::testing::Limit;

}  // namespace capture_tests
