#include "tools/cli/arrow/batch_writer.hpp"

#include <arrow/c/bridge.h>
#include <arrow/util/byte_size.h>

#include <stdexcept>

namespace pj::cli::columnar {
namespace {

Array imported(predjit::Column& column) {
  return checked(arrow::ImportArray(&column.array, &column.schema));
}

}  // namespace

BatchWriter::BatchWriter(std::span<const WrittenColumn> columns, Sink sink, bool keeps_dictionaries,
                         int64_t least_rows)
    : stream_(std::make_shared<Stream>(std::move(sink))),
      keeps_dictionaries_(keeps_dictionaries),
      least_rows_(least_rows),
      waiting_(columns.size()) {
  for (const auto& [name, no_rows] : columns)
    fields_.push_back(
        arrow::field(name, no_rows != nullptr ? imported(*no_rows)->type() : nullptr));
}

void BatchWriter::write(std::span<predjit::Column> columns, int64_t length) {
  for (size_t i = 0; i < columns.size(); i++) {
    const Array array = imported(columns[i]);
    std::shared_ptr<arrow::Field>& field = fields_[i];
    if (schema_ == nullptr) {
      const Type type = field->type() != nullptr ? field->type() : array->type();
      field = field->WithType(keeps_dictionaries_ ? type : without_dictionaries(type));
    }
    if (length == 0) continue;
    if (!mean_the_same(array->type(), field->type()) && array->type_id() != arrow::Type::NA) {
      throw std::runtime_error("the column '" + field->name() + "' is of type " +
                               without_dictionaries(array->type())->ToString() + " here, but was " +
                               without_dictionaries(field->type())->ToString());
    }
    waiting_[i].push_back(array->Slice(0, length));
    constexpr int64_t array_overhead = 1024;
    waiting_bytes_ += array_overhead + arrow::util::TotalBufferSize(*array);
  }
  if (schema_ == nullptr) {
    schema_ = arrow::schema(fields_);
    open();
  }
  waiting_rows_ += length;
  constexpr int64_t most_bytes = int64_t{64} << 20;
  if (waiting_rows_ >= least_rows_ || waiting_bytes_ >= most_bytes) flush();
}

void BatchWriter::finish() {
  flush();
  close();
  stream_->check(stream_->Flush());
}

void BatchWriter::flush() {
  if (waiting_rows_ == 0) return;
  waiting_bytes_ = 0;
  add(std::exchange(waiting_, std::vector<arrow::ArrayVector>(fields_.size())),
      std::exchange(waiting_rows_, 0));
}

Array joined_as(arrow::ArrayVector parts, const Type& type) {
  for (Array& part : parts) part = cast(part, type);
  return joined(parts);
}

}  // namespace pj::cli::columnar
