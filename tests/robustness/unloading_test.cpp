// A host that loads the library at run time, and closes it again.
#include <dlfcn.h>
#include <gtest/gtest.h>

#include <string>
#include <thread>

#include "predjit/predjit.h"

#define FUNCTION(name) reinterpret_cast<decltype(&(name))>(dlsym(library, #name))

namespace {

// Returns an evaluator, which has compiled and run.
predjit_evaluator* use(void* library, int bound) {
  const std::string source = "> " + std::to_string(bound);
  const predjit_options options{.size = sizeof options, .tier = PREDJIT_TIER_JIT};
  const predjit_field field{nullptr, PREDJIT_LONG};
  const predjit_value above{PREDJIT_LONG, {bound + 1}};
  predjit_predicate* predicate = nullptr;
  predjit_evaluator* evaluator = nullptr;
  bool matched = false;
  EXPECT_EQ(FUNCTION(predjit_compile)(source.data(), source.size(), &options, &predicate), nullptr);
  EXPECT_EQ(FUNCTION(predjit_bind_row)(predicate, &field, 1, &evaluator), nullptr);
  EXPECT_EQ(FUNCTION(predjit_match_row)(evaluator, &above, &matched), nullptr);
  EXPECT_TRUE(matched);
  FUNCTION(predjit_predicate_free)(predicate);
  return evaluator;
}

TEST(Unloading, TheHostGoesOnAndLoadingAgainCostsNothing) {
  ASSERT_EQ(dlopen(LIBRARY, RTLD_NOW | RTLD_NOLOAD), nullptr) << "it is linked in";
  double first_compile = 0;
  for (int round = 0; round < 10; round++) {
    // The thread ends after the library is closed, when what it left in its storage is destroyed.
    std::thread([&] {
      void* library = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);
      ASSERT_NE(library, nullptr) << dlerror();
      predjit_evaluator* same = use(library, -1);
      if (round == 0) first_compile = FUNCTION(predjit_compile_seconds)(same);
      EXPECT_EQ(FUNCTION(predjit_compile_seconds)(same), first_compile) << "the cache was lost";
      FUNCTION(predjit_evaluator_free)(same);
      FUNCTION(predjit_evaluator_free)(use(library, round));
      EXPECT_EQ(dlclose(library), 0);
    }).join();
    // The unwinder knows of generated code, and fork and exit of the library's handlers.
    EXPECT_THROW(std::ignore = std::string().at(1), std::out_of_range);
    EXPECT_EXIT(std::exit(0), testing::ExitedWithCode(0), "");
  }
  EXPECT_GT(first_compile, 0);
}

}  // namespace
