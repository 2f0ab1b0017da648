// The shredder decides the rows that fit its template, and leaves the others.
#include "tools/cli/query/json_shredder.hpp"

#include <gtest/gtest.h>

#include <unistd.h>
#include <filesystem>
#include <fstream>

#include "tools/cli/input/input.hpp"

namespace pj::cli {
namespace {

constexpr size_t row_count = 100;

// For each of some tries of the same block: how many rows are decided, and how many of those match.
std::vector<std::pair<size_t, size_t>> shred(const std::function<std::string(size_t)>& row_at,
                                             int tries) {
  const std::string path =
      ::testing::TempDir() + "predjit-shredder-" + std::to_string(getpid()) + ".jsonl";
  {
    std::ofstream file(path);
    for (size_t row = 0; row < row_count; row++) file << row_at(row) << '\n';
  }
  Settings settings{.tests = {{.source = "$n >= 50", .dialect = "compare"}}};
  settings.input.wanted_columns = {"n"};
  Reading reading;
  const Input input(open_file(path, reading), path, settings.input);
  std::filesystem::remove(path);
  Block block;
  EXPECT_TRUE(BlockReader(*input.text, input.layout, SIZE_MAX).next(block));
  Records records(input.layout, {0}, settings.input);
  records.split(block);
  EXPECT_EQ(records.rows().size(), row_count);

  JsonShredder shredder(settings);
  std::vector<std::pair<size_t, size_t>> counts;
  while (tries-- > 0) {
    RowSet open;
    open.fill(row_count);
    RowSet matches = open;
    matches.clear();
    shredder.decide(block, records.cells(0), row_count, open, matches);
    counts.emplace_back(row_count - open.count_below(row_count), matches.count_below(row_count));
  }
  return counts;
}

TEST(JsonShredder, DecidesTheRowsOfTheUsualShape) {
  const auto row_at = [](size_t row) {
    const std::string n = std::to_string(row);
    return row % 10 == 1 ? R"({"s": [], "n": )" + n + "}" : R"({"n": )" + n + R"(, "s": "a"})";
  };
  EXPECT_EQ(shred(row_at, 2), (std::vector<std::pair<size_t, size_t>>(2, {90, 45})));
}

TEST(JsonShredder, LeavesRowsOfManyShapes) {
  const auto row_at = [](size_t row) {
    return R"({"n": 70, "k)" + std::to_string(row) + R"(": 1})";
  };
  EXPECT_EQ(shred(row_at, 2), (std::vector<std::pair<size_t, size_t>>(2, {0, 0})));
}

}  // namespace
}  // namespace pj::cli
