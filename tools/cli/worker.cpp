#include "tools/cli/worker.hpp"

#include <algorithm>

namespace pj::cli {
namespace {

bool has(const uint8_t* bits, size_t row) { return (bits[row / 8] >> row % 8 & 1) != 0; }

}  // namespace

Worker::Worker(const Settings& settings, const Layout& layout, const Query& query)
    : settings_(settings),
      layout_(layout),
      evaluators_(query.bind()),
      records_(layout, query.read_columns(), settings.input.record_bytes),
      batch_(query, layout.is_table()),
      inspector_(settings, layout, query) {}

double Worker::compile_seconds() const {
  double seconds = 0;
  for (const predjit::Evaluator& evaluator : evaluators_)
    seconds += predjit_compile_seconds(evaluator.get());
  return seconds;
}

Located Worker::located(Remark remark) const {
  const std::string_view text = block_->text();
  const bool is_row = remark.row < records_.rows().size();
  const int64_t line =
      count_lines(is_row ? text.substr(0, records_.rows()[remark.row].data() - text.data()) : text);
  return {line, std::move(remark)};
}

// The rows before the earliest fault are still answered.
void Worker::fail_at(size_t row, StreamFault fault) {
  if (result_.fault && result_.fault->remark.row <= row) return;
  result_.fault = located({.row = row, .text = std::move(fault)});
  result_.rows = static_cast<int64_t>(row);
}

void Worker::skip(size_t row, const StreamFault& fault) {
  if (!has(is_sound_.data(), row)) return;
  is_sound_[row / 8] &= ~(1U << row % 8);
  result_.skipped++;
  if (!result_.first_skipped || row < result_.first_skipped->remark.row) {
    result_.first_skipped = located({.row = row, .text = fault});
  }
}

void Worker::note_skipped(predjit::Evaluator& evaluator) {
  for (const int64_t row : evaluator.skipped()) skip(row, {});
}

void Worker::write_matches() {
  const auto& rows = records_.rows();
  for (int64_t row = 0; row < result_.rows; row++) {
    const bool matches = has(matches_.data(), row);
    const bool is_sound = has(is_sound_.data(), row);
    if (settings_.command == Command::Eval) {
      result_.output += !is_sound ? "null\n" : matches ? "true\n" : "false\n";
    } else if (!is_sound || matches == settings_.inverts) {
      continue;
    } else if (!settings_.counts) {
      if (layout_.is_array) result_.output += ",\n";
      result_.output += rows[row];
      if (layout_.format == Format::Json && !layout_.is_array) result_.output += '\n';
    }
    result_.ends.push_back(result_.output.size());
  }
}

void Worker::write_values(const predjit::Column& values) {
  const auto* valid = static_cast<const uint8_t*>(values.array.buffers[0]);
  const auto* offsets = static_cast<const int64_t*>(values.array.buffers[1]);
  const auto* bytes = static_cast<const char*>(values.array.buffers[2]);
  for (int64_t row = 0; row < result_.rows; row++) {
    result_.output +=
        has(valid, row) ? std::string_view(bytes + offsets[row], bytes + offsets[row + 1]) : "null";
    result_.output += '\n';
    result_.ends.push_back(result_.output.size());
  }
}

void Worker::evaluate(ArrowArray& batch) {
  batch.length = result_.rows;
  if (settings_.command == Command::Eval && evaluators_.size() == 1) {
    const predjit::Column values = evaluators_[0].evaluate_json(batch, is_sound_.data());
    note_skipped(evaluators_[0]);
    write_values(values);
    return;
  }
  matches_ = is_sound_;
  for (predjit::Evaluator& evaluator : evaluators_) {
    predjit::check(
        predjit_mask(evaluator.get(), &batch, matches_.data(), matches_.data(), nullptr));
    note_skipped(evaluator);
  }
  write_matches();
}

const BlockResult& Worker::process(const Block& block, bool is_first, double blocks_left) {
  block_ = &block;
  records_.split(block);
  result_.output.clear();
  result_.ends.clear();
  result_ = {.output = std::move(result_.output),
             .ends = std::move(result_.ends),
             .rows = std::ssize(records_.rows()),
             .lines = count_lines(block.text())};
  is_sound_.assign(result_.rows / 8 + 1, 0xff);
  if (block.fault) fail_at(result_.rows, *block.fault);
  for (const RowFault& fault : records_.faults()) {
    if (settings_.skips_errors() && fault.can_be_skipped) {
      skip(fault.row, fault.fault);
    } else {
      fail_at(fault.row, fault.fault);
    }
  }

  std::vector<Remark> remarks;
  inspector_.inspect(block, records_, is_first, remarks);
  for (Remark& remark : remarks) {
    if (remark.stops) {
      // The rows before it may be misread as well.
      result_.fault = located(std::move(remark));
      result_.rows = 0;
      return result_;
    }
    result_.remarks.push_back(located(std::move(remark)));
  }

  static const std::vector<std::string> none;
  ArrowArray& batch = batch_.set(records_, layout_.is_json() ? none : settings_.null_texts);
  evaluators_[0].expect_rows(
      static_cast<int64_t>(static_cast<double>(result_.rows) * (1 + blocks_left)));
  for (;;) {
    try {
      evaluate(batch);
      return result_;
    } catch (const predjit::Error& error) {
      if (error.code() != PREDJIT_ROW_ERROR) throw;
      fail_at(error.row(), {error.message(), "--on-error skip passes over such rows"});
    }
  }
}

}  // namespace pj::cli
