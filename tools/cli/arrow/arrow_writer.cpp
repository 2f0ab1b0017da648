#include <arrow/ipc/writer.h>
#include <arrow/record_batch.h>

#include "tools/cli/arrow/batch_writer.hpp"

namespace pj::cli::columnar {
namespace {

class ArrowWriter final : public BatchWriter {
 public:
  using BatchWriter::BatchWriter;
  ~ArrowWriter() override { stream_->abandon(); }

 private:
  void open() override {
    auto options = arrow::ipc::IpcWriteOptions::Defaults();
    options.emit_dictionary_deltas = true;
    stream_->check(arrow::ipc::MakeFileWriter(stream_, schema_, options).Value(&writer_));
  }

  void add(std::vector<arrow::ArrayVector> columns, int64_t rows) override {
    arrow::ArrayVector arrays(columns.size());
    for (int i = 0; i < schema_->num_fields(); i++)
      arrays[i] = joined_as(std::move(columns[i]), schema_->field(i)->type());
    stream_->check(writer_->WriteRecordBatch(*arrow::RecordBatch::Make(schema_, rows, arrays)));
  }

  void close() override { stream_->check(writer_->Close()); }

  std::shared_ptr<arrow::ipc::RecordBatchWriter> writer_;
};

}  // namespace

std::unique_ptr<Writer> write_arrow(std::span<const WrittenColumn> columns, Sink sink,
                                    bool keeps_dictionaries) {
  return std::make_unique<ArrowWriter>(columns, std::move(sink), keeps_dictionaries,
                                       batch_rows / 2);
}

}  // namespace pj::cli::columnar
