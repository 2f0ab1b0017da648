#include <arrow/c/bridge.h>
#include <arrow/io/interfaces.h>
#include <arrow/ipc/writer.h>
#include <arrow/record_batch.h>
#include <parquet/arrow/writer.h>

#include <exception>
#include <stdexcept>

#include "tools/cli/arrow/arrays.hpp"

namespace pj::cli::columnar {
namespace {

// Keeps what the sink throws, since Arrow knows only its own statuses.
class Stream final : public arrow::io::OutputStream {
 public:
  explicit Stream(Sink sink) : sink_(std::move(sink)) {}

  using OutputStream::Write;
  arrow::Status Write(const void* data, int64_t size) override {
    constexpr size_t buffer_bytes = size_t{1} << 16;
    const std::string_view bytes(static_cast<const char*>(data), size);
    position_ += size;
    if (buffer_.size() + bytes.size() > buffer_bytes) ARROW_RETURN_NOT_OK(Flush());
    if (bytes.size() > buffer_bytes) return pass_on(bytes);
    buffer_ += bytes;
    return arrow::Status::OK();
  }
  arrow::Status Flush() override { return pass_on(std::exchange(buffer_, {})); }
  arrow::Status Close() override { return Flush(); }
  [[nodiscard]] arrow::Result<int64_t> Tell() const override { return position_; }
  [[nodiscard]] bool closed() const override { return false; }

  // A writer that is destroyed ends its file, which would then pass for a whole one.
  void abandon() { sink_ = nullptr; }

  void check(const arrow::Status& status) const {
    if (failure_) std::rethrow_exception(failure_);
    columnar::check(status);
  }

 private:
  arrow::Status pass_on(std::string_view bytes) {
    try {
      if (sink_ && !failure_) sink_(bytes);
    } catch (...) {
      failure_ = std::current_exception();
    }
    return failure_ ? arrow::Status::IOError("the output failed") : arrow::Status::OK();
  }

  Sink sink_;
  std::string buffer_;
  int64_t position_ = 0;
  std::exception_ptr failure_;
};

// Gathers the few rows that each block may have into batches of a good size.
class BatchWriter : public Writer {
 public:
  BatchWriter(std::vector<std::string> names, Sink sink, bool keeps_dictionaries)
      : stream_(std::make_shared<Stream>(std::move(sink))),
        names_(std::move(names)),
        keeps_dictionaries_(keeps_dictionaries),
        waiting_(names_.size()) {}

  void write(std::span<predjit::Column> columns, int64_t length) final {
    arrow::FieldVector fields;
    for (size_t i = 0; i < columns.size(); i++) {
      Array array = checked(arrow::ImportArray(&columns[i].array, &columns[i].schema));
      const Type type = schema_ != nullptr    ? schema_->field(static_cast<int>(i))->type()
                        : keeps_dictionaries_ ? array->type()
                                              : without_dictionaries(array->type());
      fields.push_back(arrow::field(names_[i], type));
      if (length > 0) waiting_[i].push_back(in_type(array->Slice(0, length), *fields.back()));
    }
    if (schema_ == nullptr) stream_->check(open(schema_ = arrow::schema(fields)));
    waiting_rows_ += length;
    if (2 * waiting_rows_ >= batch_rows) flush();
  }

  void finish() final {
    flush();
    stream_->check(close());
    stream_->check(stream_->Flush());
  }

 protected:
  virtual arrow::Status open(const std::shared_ptr<arrow::Schema>& schema) = 0;
  virtual arrow::Status add(const arrow::RecordBatch& batch) = 0;
  virtual arrow::Status close() = 0;

  std::shared_ptr<Stream> stream_;

 private:
  // Files may differ in how they hold a column, but a cast must not change what it means.
  static Array in_type(const Array& array, const arrow::Field& field) {
    const Type given = without_dictionaries(array->type());
    const Type wanted = without_dictionaries(field.type());
    const bool are_texts = arrow::is_string(given->id()) && arrow::is_string(wanted->id());
    if (!given->Equals(*wanted) && !are_texts && given->id() != arrow::Type::NA) {
      throw std::runtime_error("the column '" + field.name() + "' is of type " + given->ToString() +
                               " here, but was " + wanted->ToString());
    }
    return cast(array, field.type());
  }

  void flush() {
    if (waiting_rows_ == 0) return;
    arrow::ArrayVector columns;
    columns.reserve(waiting_.size());
    for (arrow::ArrayVector& parts : waiting_) columns.push_back(joined(std::exchange(parts, {})));
    stream_->check(
        add(*arrow::RecordBatch::Make(schema_, std::exchange(waiting_rows_, 0), columns)));
  }

  std::vector<std::string> names_;
  bool keeps_dictionaries_;
  std::shared_ptr<arrow::Schema> schema_;
  std::vector<arrow::ArrayVector> waiting_;
  int64_t waiting_rows_ = 0;
};

class ParquetWriter final : public BatchWriter {
 public:
  using BatchWriter::BatchWriter;
  ~ParquetWriter() override { stream_->abandon(); }

 private:
  arrow::Status open(const std::shared_ptr<arrow::Schema>& schema) override {
    // Small enough to keep memory low, and to give a reader groups to skip and to share out.
    constexpr int64_t group_rows = int64_t{1} << 18;
    // A larger dictionary costs more time than it saves room.
    constexpr int64_t dictionary_bytes = int64_t{1} << 17;
    const auto file = parquet::WriterProperties::Builder()
                          .compression(parquet::Compression::SNAPPY)
                          ->max_row_group_length(group_rows)
                          ->dictionary_pagesize_limit(dictionary_bytes)
                          ->write_batch_size(batch_rows / 8)
                          ->disable_write_page_index()
                          ->set_size_statistics_level(parquet::SizeStatisticsLevel::None)
                          ->enable_store_decimal_as_integer()
                          ->build();
    const auto columns =
        parquet::ArrowWriterProperties::Builder().store_schema()->set_use_threads(true)->build();
    return parquet::arrow::FileWriter::Open(*schema, arrow::default_memory_pool(), stream_, file,
                                            columns)
        .Value(&writer_);
  }
  arrow::Status add(const arrow::RecordBatch& batch) override {
    return writer_->WriteRecordBatch(batch);
  }
  arrow::Status close() override { return writer_->Close(); }

  std::unique_ptr<parquet::arrow::FileWriter> writer_;
};

class ArrowWriter final : public BatchWriter {
 public:
  using BatchWriter::BatchWriter;
  ~ArrowWriter() override { stream_->abandon(); }

 private:
  arrow::Status open(const std::shared_ptr<arrow::Schema>& schema) override {
    auto options = arrow::ipc::IpcWriteOptions::Defaults();
    options.emit_dictionary_deltas = true;
    return arrow::ipc::MakeFileWriter(stream_, schema, options).Value(&writer_);
  }
  arrow::Status add(const arrow::RecordBatch& batch) override {
    return writer_->WriteRecordBatch(batch);
  }
  arrow::Status close() override { return writer_->Close(); }

  std::shared_ptr<arrow::ipc::RecordBatchWriter> writer_;
};

}  // namespace

std::unique_ptr<Writer> write_parquet(std::vector<std::string> names, Sink sink) {
  return std::make_unique<ParquetWriter>(std::move(names), std::move(sink), true);
}

std::unique_ptr<Writer> write_arrow(std::vector<std::string> names, Sink sink,
                                    bool keeps_dictionaries) {
  return std::make_unique<ArrowWriter>(std::move(names), std::move(sink), keeps_dictionaries);
}

}  // namespace pj::cli::columnar
