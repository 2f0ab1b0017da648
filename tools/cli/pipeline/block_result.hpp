// What becomes of some rows, on its way from a worker to the output.
#pragma once

#include <algorithm>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "predjit/predjit.hpp"
#include "tools/cli/advice/remark.hpp"

namespace pj::cli {

// Something about a line, counted from the block's start. In a columnar file a row is a line.
struct Located {
  int64_t line = 0;
  Remark remark;
};

// What --stats reports.
struct Tally {
  int64_t rows = 0;
  int64_t taken = 0;
  int64_t skipped = 0;
  int64_t row_groups = 0;
  int64_t skipped_groups = 0;
  double compile_seconds = 0;  // each thread's own so far

  void add(const Tally& more) {
    rows += more.rows;
    taken += more.taken;
    skipped += more.skipped;
    row_groups += more.row_groups;
    skipped_groups += more.skipped_groups;
    compile_seconds = std::max(compile_seconds, more.compile_seconds);
  }
};

struct BlockResult : Tally {
  std::string output;
  std::vector<size_t> ends;              // of each row's part of the output, if there is a --limit
  std::vector<predjit::Column> columns;  // in the place of those, for a columnar output
  std::string begins_file;               // the name of a columnar file, with its first result
  int64_t lines = 0;
  std::vector<Located> remarks;
  std::optional<Located> first_skipped;  // only the first of each worker
  std::optional<Located> fault;          // which follows the output, and ends the run
  std::exception_ptr failure;            // the same, where it has no place

  // Keeps the memory of the output.
  void clear() {
    output.clear();
    ends.clear();
    *this = {.output = std::move(output), .ends = std::move(ends)};
  }
};

}  // namespace pj::cli
