#include "tools/cli/pipeline/columnar_work.hpp"

#include <algorithm>

namespace pj::cli {
namespace {

std::vector<int> in_order(std::vector<int> places) {
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

class ColumnarWorker final : Worker {
 public:
  explicit ColumnarWorker(const ColumnarInput& input)
      : Worker(*input.job), input_(input), columns_(input.query->sources().size()) {
    if (settings_.command == Command::Filter && !settings_.inverts)
      on_bounds_ = input.query->bind_to(input.file->bounds_schema());
  }

  // The rows of the part if its statistics show that none is taken, and else nothing.
  std::optional<int64_t> rule_out(columnar::Part& part) {
    if (on_bounds_.empty()) return std::nullopt;
    const auto known = blaming(input_.when_damaged, [&] { return part.statistics(); });
    if (!known) return std::nullopt;
    std::vector<ArrowArray*> bounds;
    std::vector<int64_t> null_counts;
    for (const size_t source : job_.query.sources()) {
      bounds.push_back(known->bounds.array.children[source]);
      null_counts.push_back(known->null_counts[source]);
    }
    const ArrowArray table = table_of(bounds, 2);
    const predjit_block block{sizeof block, known->rows, &table, null_counts.data()};
    // Only the last test can have row errors, so it is no matter which of them rules it out.
    const bool may_match = std::ranges::all_of(
        on_bounds_, [&](predjit::Evaluator& test) { return test.may_match(block); });
    return may_match ? std::nullopt : std::optional(known->rows);
  }

  // False after the last rows.
  bool answer_next(columnar::Part& part, BlockResult& result) {
    part_ = &part;
    const int64_t rows = blaming(input_.when_damaged, [&] { return part.advance(); });
    if (rows == 0) return false;
    begin(result, rows, rows);
    try {
      answer(input_.file->rows());
    } catch (const predjit::Error& error) {
      if (error.code() != PREDJIT_BAD_DATA) throw;
      throw Failure(Status::BadData, input_.when_damaged + ": " + error.message());
    }
    return !result.fault;
  }

 private:
  ArrowArray& batch_for(const predjit::Evaluator& test) override {
    for (size_t i = 0; i < columns_.size(); i++) {
      const auto place = static_cast<int>(job_.query.sources()[i]);
      const bool is_read = predjit_field_uses(test.get(), i) != 0;
      columns_[i] =
          is_read ? blaming(input_.when_damaged, [&] { return &part_->column(place); }) : nullptr;
    }
    return table_ = table_of(columns_, result_->lines);
  }

  std::vector<Values> fields_of(const RowSet& rows) override {
    std::vector<Values> fields(job_.paths.size());
    const bool for_text = !is_columnar(job_.header.format);
    if (result_->taken > 0) part_->choose_rows(rows.bitmap(), result_->rows);
    for (size_t i = 0; i < fields.size(); i++) {
      fields[i].typed = blaming(input_.when_damaged, [&] {
        return result_->taken == 0 ? input_.file->no_rows(job_.paths[i])
                                   : part_->take(job_.paths[i], for_text);
      });
    }
    return fields;
  }

  void write_as_they_came(const RowSet& /*rows*/) override {}
  [[nodiscard]] int64_t lines_before(size_t row) const override {
    return static_cast<int64_t>(row);
  }

  const ColumnarInput& input_;
  std::vector<predjit::Evaluator> on_bounds_;
  columnar::Part* part_ = nullptr;
  std::vector<ArrowArray*> columns_;
  ArrowArray table_{};
};

struct Files {
  std::function<std::shared_ptr<ColumnarInput>()> next;
  std::shared_ptr<ColumnarInput> current;
  bool has_ended = false;
};

class PartCursor final : public Cursor {
 public:
  PartCursor(std::shared_ptr<Files> files, Reading& reading)
      : files_(std::move(files)), reading_(reading) {}

  bool claim() override {
    part_.reset();
    begins_file_ = false;
    std::shared_ptr<ColumnarInput>& current = files_->current;
    while (!files_->has_ended) {
      if (current != nullptr)
        part_ = blaming(current->when_damaged, [&] { return current->file->next_part(); });
      if (part_ != nullptr) break;
      begins_file_ = true;
      current = files_->next();
      files_->has_ended = current == nullptr;
    }
    if (input_ != current) worker_.reset();
    input_ = current;
    is_new_ = true;
    return part_ != nullptr;
  }

  bool produce(BlockResult& result) override {
    if (!worker_) worker_.emplace(*input_);
    if (std::exchange(is_new_, false)) {
      if (begins_file_) result.begins_file = input_->name;
      reading_.bytes += blaming(input_->when_damaged, [&] { return part_->bytes(); });
      result.row_groups = input_->layout.format == Format::Parquet ? 1 : 0;
      if (const std::optional<int64_t> rows = worker_->rule_out(*part_)) {
        result.rows = result.lines = *rows;
        result.skipped_groups = 1;
        return true;
      }
    }
    return !worker_->answer_next(*part_, result);
  }

 private:
  std::shared_ptr<Files> files_;
  Reading& reading_;
  std::shared_ptr<ColumnarInput> input_;
  std::optional<ColumnarWorker> worker_;
  std::unique_ptr<columnar::Part> part_;
  bool begins_file_ = false;
  bool is_new_ = false;
};

}  // namespace

ColumnarInput::ColumnarInput(const Settings& settings, Input& input, const std::string& path)
    : name(input.name), layout(input.layout) {
  const columnar::Module& module = columnar::load_module(settings.threads);
  const bool is_parquet = layout.format == Format::Parquet;
  when_damaged = name + " cannot be read as " + (is_parquet ? "Parquet" : "Arrow");
  int descriptor = -1;
  try {
    descriptor = seekable(*input.text, path);
  } catch (const StreamFault& fault) {
    throw Failure(Status::BadData, name + ": " + fault.cause, fault.hint);
  }
  file = blaming(when_damaged, [&] {
    return (is_parquet ? module.read_parquet : module.read_arrow)(descriptor);
  });
  layout.schema = &file->schema();
  layout.columns = names_in(file->schema());
  query = std::make_unique<Query>(settings, layout);
}

void ColumnarInput::prepare(const Settings& settings, Header& header) {
  job.emplace(FileJob{settings, header, layout, *query, header.paths_in(layout, name)});
  const std::vector<size_t> tested = query->read_columns();
  std::vector<int> taken;
  for (const columnar::FieldPath& path : job->paths) {
    if (!std::ranges::binary_search(tested, path[0])) taken.push_back(path[0]);
  }
  file->choose_columns({tested.begin(), tested.end()}, in_order(std::move(taken)));
}

Work work_on_columns(const Settings& settings, Reading& reading,
                     std::function<std::shared_ptr<ColumnarInput>()> next) {
  // Room for most of a row group, so that a thread can work on the one after the next.
  constexpr size_t most_parked_bytes = size_t{64} << 20;
  return {settings.threads, most_parked_bytes,
          [files = std::make_shared<Files>(std::move(next)), &reading] {
            return std::make_unique<PartCursor>(files, reading);
          }};
}

}  // namespace pj::cli
