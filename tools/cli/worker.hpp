// What one thread does with a block: split it, evaluate it, and make its output.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/advice.hpp"

namespace pj::cli {

// Something about a line, counted from the block's start.
struct Located {
  int64_t line = 0;
  Remark remark;
};

struct BlockResult {
  std::string output;
  std::vector<size_t> ends;  // of each row's part of the output
  int64_t rows = 0;
  int64_t skipped = 0;
  int64_t lines = 0;
  std::vector<Located> remarks;
  std::optional<Located> first_skipped;
  std::optional<Located> fault;  // which follows the output, and ends the run
};

class Worker {
 public:
  Worker(const Settings& settings, const Layout& layout, const Query& query);

  // `blocks_left` is a guess, which helps to choose when to compile.
  const BlockResult& process(const Block& block, bool is_first, double blocks_left);

  [[nodiscard]] double compile_seconds() const;

 private:
  void fail_at(size_t row, StreamFault fault);
  void skip(size_t row, const StreamFault& fault);
  void note_skipped(predjit::Evaluator& evaluator);
  void evaluate(ArrowArray& batch);
  void write_matches();
  void write_values(const predjit::Column& values);
  [[nodiscard]] Located located(Remark remark) const;

  const Settings& settings_;
  const Layout& layout_;
  std::vector<predjit::Evaluator> evaluators_;
  Records records_;
  RecordBatch batch_;
  Inspector inspector_;
  const Block* block_ = nullptr;
  BlockResult result_;
  std::vector<uint8_t> is_sound_;  // a bit for each row that has not been skipped
  std::vector<uint8_t> matches_;
};

}  // namespace pj::cli
