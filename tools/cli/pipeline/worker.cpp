#include "tools/cli/pipeline/worker.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "tools/cli/arguments/flags.hpp"
#include "tools/cli/input/filler.hpp"

namespace pj::cli {
namespace {

constexpr const char* filler_hint =
    "--data-only passes over blank rows, rules, totals and repeated headers";

std::string row_error_hint(const predjit::Error& error, const Layout& layout) {
  const predjit_cause cause = error.cause();
  const std::string hint = "--on-error skip passes over such rows";
  if (cause == PREDJIT_CAUSE_WRONG_TYPE) {
    const std::string_view value = error.detail(PREDJIT_DETAIL_VALUE);
    const bool is_word = !value.empty() && std::ranges::all_of(value, [](unsigned char byte) {
      return std::isalnum(byte) != 0;
    });
    const bool can_be_null = !layout.is_json() && value.find('\'') == std::string_view::npos;
    const std::string null = can_be_null
                                 ? fmt::format("--null {} makes such cells null; ",
                                               is_word ? std::string(value) : in_quotes(value))
                                 : "";
    return fmt::format("{}{}, and {}", null, error.detail(PREDJIT_DETAIL_HINT), hint);
  }
  if (layout.is_table()) return hint + ", and --null TEXT makes a cell null";
  if (cause == PREDJIT_CAUSE_NOT_UTF8) return hint + "; see also --encoding";
  return cause == PREDJIT_CAUSE_BAD_JSON ? hint + ", and --format lines reads the input as text"
                                         : hint;
}

}  // namespace

Worker::Worker(const Settings& settings, const Layout& layout, const Query& query)
    : settings_(settings),
      layout_(layout),
      evaluators_(query.bind_watching()),
      records_(layout, query.read_columns(), settings.input),
      batch_(query, layout.is_table()),
      inspector_(settings, layout, query),
      looks_for_filler_(layout.is_table() && !settings.input.drops_filler) {}

Located Worker::located(Remark remark) const {
  const int64_t line = records_.lines_before(remark.row);
  return {line, std::move(remark)};
}

// The rows before the earliest fault are still answered.
void Worker::fail_at(size_t row, StreamFault fault) {
  if (result_->fault && result_->fault->remark.row <= row) return;
  if (row < records_.rows().size() && !settings_.input.drops_filler &&
      filler_kind(records_.rows()[row], layout_) != nullptr) {
    fault.hint = filler_hint;
  } else if (row < records_.rows().size()) {
    fault.hint = comment_hint(records_.rows()[row]).value_or(fault.hint);
  }
  result_->fault = located({.row = row, .text = std::move(fault)});
  result_->rows = static_cast<int64_t>(row);
}

void Worker::skip(size_t row, const StreamFault& fault) {
  if (!is_sound_.has(row)) return;
  is_sound_.remove(row);
  result_->skipped++;
  if (has_skipped_ || (result_->first_skipped && result_->first_skipped->remark.row < row)) return;
  result_->first_skipped = located({.row = row, .text = fault});
}

void Worker::take_findings(predjit::Evaluator& evaluator) {
  for (const predjit::Error& warning : evaluator.take_warnings()) {
    if (warning.row() >= 0) result_->remarks.push_back(located(inspector_.remark_of(warning)));
  }
  for (const int64_t row : evaluator.skipped()) skip(row, {});
}

// The library gives no cause for a row that it skips, so that row is tried again.
void Worker::explain_first_skipped(ArrowArray& batch) {
  has_skipped_ = true;
  Remark& remark = result_->first_skipped->remark;
  if (!remark.text.cause.empty()) return;
  Settings strict = settings_;
  strict.flags &= ~uint64_t{PREDJIT_SKIP_ROW_ERRORS};
  strict.tier = PREDJIT_TIER_INTERPRET;
  std::vector<uint8_t> only(remark.row / 8 + 1);
  only.back() = 1U << remark.row % 8;
  batch.length = static_cast<int64_t>(remark.row) + 1;
  try {
    for (predjit::Evaluator& test : Query(strict, layout_).bind())
      test.evaluate_json(batch, only.data());
  } catch (const predjit::Error& error) {
    if (error.code() != PREDJIT_ROW_ERROR) throw;
    remark.text.cause = error.message();
  }
}

// After the row's output. Filler does no harm unless it is taken.
void Worker::take(size_t row) {
  result_->taken++;
  if (settings_.limit) result_->ends.push_back(result_->output.size());
  const char* kind = looks_for_filler_ ? filler_kind(records_.rows()[row], layout_) : nullptr;
  if (kind == nullptr) return;
  looks_for_filler_ = false;
  const std::string cause = fmt::format("{} looks like {}, but is read as data",
                                        in_quotes(trimmed(records_.rows()[row])), kind);
  result_->remarks.push_back(located({row, "filler", {cause, filler_hint}}));
}

void Worker::write_matches() {
  if (settings_.inverts) matches_.invert_within(is_sound_);
  std::string& output = result_->output;
  matches_.for_each_below(result_->rows, [&](size_t row) {
    if (!settings_.counts) {
      if (layout_.is_array) output += ",\n";
      output += records_.rows()[row];
      if (layout_.format == Format::Json && !layout_.is_array) output += '\n';
    }
    take(row);
  });
}

void Worker::write_verdicts() {
  for (int64_t row = 0; row < result_->rows; row++) {
    result_->output += !is_sound_.has(row) ? "null\n" : matches_.has(row) ? "true\n" : "false\n";
    take(row);
  }
}

void Worker::write_values(const predjit::Column& values) {
  const auto* valid = static_cast<const uint8_t*>(values.array.buffers[0]);
  const auto* offsets = static_cast<const int64_t*>(values.array.buffers[1]);
  const auto* bytes = static_cast<const char*>(values.array.buffers[2]);
  for (int64_t row = 0; row < result_->rows; row++) {
    const bool is_valid = valid == nullptr || (valid[row / 8] >> row % 8 & 1) != 0;
    result_->output +=
        is_valid ? std::string_view(bytes + offsets[row], bytes + offsets[row + 1]) : "null";
    result_->output += '\n';
    take(row);
  }
}

void Worker::evaluate(ArrowArray& batch) {
  batch.length = result_->rows;
  if (settings_.command == Command::Eval && evaluators_.size() == 1) {
    const predjit::Column values = evaluators_[0].evaluate_json(batch, is_sound_.bitmap());
    take_findings(evaluators_[0]);
    write_values(values);
    return;
  }
  matches_ = is_sound_;
  for (predjit::Evaluator& evaluator : evaluators_) {
    if (matches_.count_below(result_->rows) == 0) break;
    narrow(evaluator, batch, matches_);
    take_findings(evaluator);
  }
  if (settings_.command == Command::Eval) {
    write_verdicts();
  } else {
    write_matches();
  }
}

// Whether to go on.
bool Worker::heed(std::vector<Remark> remarks) {
  for (Remark& remark : remarks) {
    if (remark.stops) {
      // The rows before it may be misread as well.
      result_->fault = located(std::move(remark));
      result_->rows = 0;
      return false;
    }
    result_->remarks.push_back(located(std::move(remark)));
  }
  return true;
}

void Worker::process(const Block& block, bool is_first, double blocks_left, BlockResult& result) {
  records_.split(block);
  result.output.clear();
  result.ends.clear();
  result = {.output = std::move(result.output),
            .ends = std::move(result.ends),
            .rows = std::ssize(records_.rows()),
            .lines = records_.lines()};
  result_ = &result;
  is_sound_.fill(result.rows);
  if (block.fault) fail_at(result.rows, *block.fault);
  for (const RowFault& fault : records_.faults()) {
    if (settings_.skips_errors() && fault.can_be_skipped) {
      skip(fault.row, fault.fault);
    } else {
      fail_at(fault.row, fault.fault);
    }
  }
  if (!heed(inspector_.inspect(block, records_, is_first))) return;

  ArrowArray& batch = batch_.set(records_, Nulls(settings_, layout_));
  evaluators_[0].expect_rows(
      static_cast<int64_t>(static_cast<double>(result.rows) * (1 + blocks_left)));
  for (bool is_done = false; !is_done;) {
    try {
      evaluate(batch);
      is_done = true;
    } catch (const predjit::Error& error) {
      if (error.code() != PREDJIT_ROW_ERROR) throw;
      fail_at(error.row(),
              {error.message(), limit_hint(error).value_or(row_error_hint(error, layout_))});
    }
  }
  if (result.first_skipped) explain_first_skipped(batch);
  result.compile_seconds = compile_seconds(evaluators_);
}

}  // namespace pj::cli
