// libFuzzer's entry. Each input goes to every target that PREDJIT_FUZZ_TARGETS names, with commas.
#include <gtest/gtest.h>

#include <cstdlib>
#include <sstream>

#include "tests/fuzz/targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  const char* chosen = std::getenv("PREDJIT_FUZZ_TARGETS");
  std::istringstream names(chosen != nullptr ? chosen : "text");
  for (std::string name; std::getline(names, name, ',');) {
    pj::testing::fuzz_targets().at(name)({data, size});
  }
  if (testing::Test::HasFailure()) std::abort();
  return 0;
}
