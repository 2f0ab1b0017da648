// What one thread does with a block: split it, evaluate it, and make its output.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/advice/inspector.hpp"
#include "tools/cli/query/query.hpp"

namespace pj::cli {

// Something about a line, counted from the block's start.
struct Located {
  int64_t line = 0;
  Remark remark;
};

struct BlockResult {
  std::string output;
  std::vector<size_t> ends;  // of each row's part of the output, if there is a --limit
  int64_t rows = 0;
  int64_t taken = 0;
  int64_t skipped = 0;
  int64_t lines = 0;
  double compile_seconds = 0;
  std::vector<Located> remarks;
  std::optional<Located> first_skipped;  // only the first of each worker
  std::optional<Located> fault;          // which follows the output, and ends the run
};

class Worker {
 public:
  Worker(const Settings& settings, const Layout& layout, const Query& query);

  // `blocks_left` is a guess, which helps to choose when to compile. `result` lends its memory.
  void process(const Block& block, bool is_first, double blocks_left, BlockResult& result);

 private:
  void fail_at(size_t row, StreamFault fault);
  void skip(size_t row, const StreamFault& fault);
  void take_findings(predjit::Evaluator& evaluator);
  void explain_first_skipped(ArrowArray& batch);
  bool heed(std::vector<Remark> remarks);
  void evaluate(ArrowArray& batch);
  void take(size_t row);
  void write_matches();
  void write_verdicts();
  void write_values(const predjit::Column& values);
  [[nodiscard]] Located located(Remark remark) const;

  const Settings& settings_;
  const Layout& layout_;
  std::vector<predjit::Evaluator> evaluators_;
  Records records_;
  RecordBatch batch_;
  Inspector inspector_;
  BlockResult* result_ = nullptr;
  RowSet is_sound_;  // not skipped
  RowSet matches_;
  bool looks_for_filler_;
  bool has_skipped_ = false;
};

}  // namespace pj::cli
