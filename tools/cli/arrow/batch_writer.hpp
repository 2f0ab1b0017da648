// What the writers of Parquet and of Arrow share.
#pragma once

#include <arrow/io/interfaces.h>

#include <exception>

#include "tools/cli/arrow/arrays.hpp"

namespace pj::cli::columnar {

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
  BatchWriter(std::span<const WrittenColumn> columns, Sink sink, bool keeps_dictionaries,
              int64_t least_rows);

  void write(std::span<predjit::Column> columns, int64_t length) final;
  void finish() final;

 protected:
  virtual void open() = 0;
  // The parts of each column, which may hold its values in different ways.
  virtual void add(std::vector<arrow::ArrayVector> columns, int64_t rows) = 0;
  virtual void close() = 0;

  std::shared_ptr<Stream> stream_;
  std::shared_ptr<arrow::Schema> schema_;

 private:
  void flush();

  arrow::FieldVector fields_;  // with no type until it is known
  bool keeps_dictionaries_;
  int64_t least_rows_;
  std::vector<arrow::ArrayVector> waiting_;
  int64_t waiting_rows_ = 0;
  int64_t waiting_bytes_ = 0;
};

Array joined_as(arrow::ArrayVector parts, const Type& type);

}  // namespace pj::cli::columnar
