// Runs each target on corpus/TARGET.txt, which holds one percent-encoded input a line.
#include <gtest/gtest.h>

#include <fstream>

#include "tests/fuzz/targets.hpp"

namespace {

std::string decoded(const std::string& line) {
  std::string bytes;
  for (size_t i = 0; i < line.size(); i += line[i] == '%' ? 3 : 1) {
    bytes +=
        line[i] == '%' ? static_cast<char>(std::stoi(line.substr(i + 1, 2), nullptr, 16)) : line[i];
  }
  return bytes;
}

TEST(Fuzz, TheCorpusFindsNoFault) {
  for (const auto& [name, target] : pj::testing::fuzz_targets()) {
    std::ifstream corpus("tests/fuzz/corpus/" + name + ".txt");
    int count = 0;
    for (std::string line; std::getline(corpus, line); count++) {
      SCOPED_TRACE(testing::Message() << name << ": " << line);
      EXPECT_NO_THROW(target(decoded(line)));
    }
    EXPECT_GT(count, 0) << name;
  }
}

}  // namespace
