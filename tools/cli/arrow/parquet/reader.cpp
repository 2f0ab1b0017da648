#include <arrow/extension_type.h>
#include <arrow/io/file.h>
#include <arrow/record_batch.h>
#include <arrow/scalar.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/schema.h>
#include <parquet/file_reader.h>
#include <parquet/statistics.h>

#include <algorithm>
#include <stdexcept>

#include "tools/cli/arrow/parquet/chunk_decoder.hpp"

namespace pj::cli::columnar {
namespace {

using parquet::arrow::SchemaField;

void add_leaves(const SchemaField& field, std::vector<int>& leaves) {
  if (field.is_leaf()) leaves.push_back(field.column_index);
  for (const SchemaField& child : field.children) add_leaves(child, leaves);
}

// A writer gives up on a dictionary that grows too large, and reading it as one would be slow.
bool has_only_indices(const parquet::ColumnChunkMetaData& chunk) {
  return chunk.has_dictionary_page() &&
         std::ranges::all_of(chunk.encoding_stats(), [](const parquet::PageEncodingStats& pages) {
           return pages.page_type == parquet::PageType::DICTIONARY_PAGE ||
                  pages.encoding == parquet::Encoding::RLE_DICTIONARY ||
                  pages.encoding == parquet::Encoding::PLAIN_DICTIONARY;
         });
}

// INT96 has no zone, but Spark writes only instants in it. They must be written back as such.
Type with_instants(const Type& type, const parquet::SchemaDescriptor& schema, int& leaf) {
  if (type->id() == arrow::Type::EXTENSION) {
    with_instants(static_cast<const arrow::ExtensionType&>(*type).storage_type(), schema, leaf);
    return type;
  }
  if (arrow::is_nested(type->id()))
    return with_children(type, [&](const Type& own) { return with_instants(own, schema, leaf); });
  const bool is_instant = schema.Column(leaf++)->physical_type() == parquet::Type::INT96;
  return is_instant ? arrow::timestamp(arrow::TimeUnit::MICRO, "UTC") : type;
}

std::shared_ptr<arrow::Schema> as_meant(std::shared_ptr<arrow::Schema> own,
                                        const parquet::FileMetaData& footer) {
  const auto& notes = footer.key_value_metadata();
  if (notes == nullptr || !notes->Contains("org.apache.spark.version")) return own;
  int leaf = 0;
  return arrow::schema(
      with_instants(arrow::struct_(own->fields()), *footer.schema(), leaf)->fields());
}

class ParquetFile final : public ArrowBackedFile {
 public:
  explicit ParquetFile(int descriptor) : bytes(checked(arrow::io::ReadableFile::Open(descriptor))) {
    auto file = parquet::ParquetFileReader::Open(bytes, reader_properties());
    metadata = file->metadata();

    parquet::ArrowReaderProperties columns;
    columns.set_pre_buffer(false);
    columns.set_batch_size(batch_rows);
    columns.set_arrow_extensions_enabled(true);
    // Spark's times have microseconds, and in nanoseconds the year 9999 would overflow.
    columns.set_coerce_int96_timestamp_unit(arrow::TimeUnit::MICRO);
    std::shared_ptr<arrow::Schema> own;
    check(parquet::arrow::FromParquetSchema(metadata->schema(), columns,
                                            metadata->key_value_metadata(), &own));
    keep_dictionaries(*own, columns);
    reader = checked(
        parquet::arrow::FileReader::Make(arrow::default_memory_pool(), std::move(file), columns));

    arrow::FieldVector read;
    for (const SchemaField& field : reader->manifest().schema_fields) {
      const Type& type = decoded_types.emplace_back(
          field.is_leaf() ? collected_type(field.field->type(), column(field)) : nullptr);
      read.push_back(type != nullptr ? field.field->WithType(type) : field.field);
    }
    set_schemas(as_meant(own, *metadata), arrow::Schema(read));
  }

  [[nodiscard]] int64_t rows() const override { return metadata->num_rows(); }
  std::unique_ptr<Part> next_part() override;

  [[nodiscard]] const SchemaField& field_at(int place) const {
    return reader->manifest().schema_fields[place];
  }
  [[nodiscard]] const parquet::ColumnDescriptor& column(const SchemaField& leaf) const {
    return *metadata->schema()->Column(leaf.column_index);
  }

  std::shared_ptr<arrow::io::RandomAccessFile> bytes;
  std::shared_ptr<parquet::FileMetaData> metadata;
  std::unique_ptr<parquet::arrow::FileReader> reader;
  std::vector<Type> decoded_types;  // null for the columns that only Arrow's reader knows

 private:
  void keep_dictionaries(const arrow::Schema& own, parquet::ArrowReaderProperties& columns) const {
    if (metadata->num_row_groups() == 0) return;
    const auto group = metadata->RowGroup(0);
    const parquet::SchemaDescriptor& schema = *metadata->schema();
    for (int leaf = 0; leaf < schema.num_columns(); leaf++) {
      const int place = schema.group_node()->FieldIndex(*schema.Column(leaf)->schema_node());
      if (place >= 0 && arrow::is_string(without_views(own.field(place)->type())->id()) &&
          has_only_indices(*group->ColumnChunk(leaf)))
        columns.set_read_dictionary(leaf, true);
    }
  }

  int next_group_ = 0;
};

class RowGroup final : public ArrowBackedPart {
 public:
  RowGroup(const ParquetFile& file, int number)
      : ArrowBackedPart(file),
        file_(file),
        number_(number),
        group_(file.metadata->RowGroup(number)) {}

  [[nodiscard]] int64_t bytes() const override {
    int64_t total = 0;
    for (int leaf = 0; leaf < group_->num_columns(); leaf++)
      total +=
          std::clamp<int64_t>(group_->ColumnChunk(leaf)->total_compressed_size(), 0, INT32_MAX);
    return total;
  }

  std::optional<PartStatistics> statistics() override {
    PartStatistics known{.rows = std::max<int64_t>(0, group_->num_rows())};
    known.null_counts.assign(file_.stored->num_fields(), -1);
    arrow::ArrayVector bounds(known.null_counts.size(), std::make_shared<arrow::NullArray>(2));
    for (const int place : file_.tested_columns) {
      const SchemaField& field = file_.field_at(place);
      const bool is_text = file_.bounds_schema().children[place]->format == std::string_view("u");
      const Type type = file_.stored->field(place)->type();
      bounds[place] = bounds_of(field, is_text ? arrow::utf8() : without_dictionaries(type));
      const auto own = statistics_of(field);
      if (own != nullptr && own->HasNullCount()) known.null_counts[place] = own->null_count();
      if (!field.field->nullable()) known.null_counts[place] = 0;
    }
    known.bounds =
        exported(*checked(arrow::StructArray::Make(bounds, file_.stored->field_names())));
    return known;
  }

 private:
  struct Stream {
    std::unique_ptr<arrow::RecordBatchReader> batches;
    Array ahead;
    int64_t first = 0;  // the row that `ahead` starts with
  };

  // Arrow leaves out those that a writer is known to have got wrong.
  [[nodiscard]] std::shared_ptr<parquet::Statistics> statistics_of(const SchemaField& field) const {
    return field.is_leaf() ? group_->ColumnChunk(field.column_index)->statistics() : nullptr;
  }

  [[nodiscard]] Array bounds_of(const SchemaField& field, const Type& type) const {
    if (type->id() == arrow::Type::STRUCT && type->num_fields() == std::ssize(field.children)) {
      arrow::ArrayVector inner;
      for (int i = 0; i < type->num_fields(); i++)
        inner.push_back(bounds_of(field.children[i], type->field(i)->type()));
      return std::make_shared<arrow::StructArray>(type, 2, inner);
    }
    const auto own = statistics_of(field);
    std::shared_ptr<arrow::Scalar> least;
    std::shared_ptr<arrow::Scalar> most;
    if (own != nullptr && own->HasMinMax() && field.field->type()->id() != arrow::Type::EXTENSION &&
        parquet::arrow::StatisticsAsScalars(*own, &least, &most).ok()) {
      try {
        return cast(joined({checked(arrow::MakeArrayFromScalar(*least, 1)),
                            checked(arrow::MakeArrayFromScalar(*most, 1))}),
                    type);
      } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): so they are unknown
      }
    }
    return checked(arrow::MakeArrayOfNull(type, 2));
  }

  int64_t row_count() override { return group_->num_rows(); }

  Array read(int place, int64_t first, int64_t count) override {
    if (Array decoded = read_some(place, first, count, {})) return decoded;
    const Array array = read_by_arrow(place, first, count);
    const Type& type = file_.decoded_types[place];
    return type != nullptr ? cast(array, type) : array;
  }

  Array read_some(int place, int64_t first, int64_t count,
                  std::span<const uint32_t> places) override {
    const Type& type = file_.decoded_types[place];
    if (type == nullptr || streams_.contains(place)) return nullptr;
    const SchemaField& field = file_.field_at(place);
    try {
      std::unique_ptr<ChunkDecoder>& decoder = decoders_[place];
      if (decoder == nullptr) {
        decoder = std::make_unique<ChunkDecoder>(
            file_.bytes, *group_->ColumnChunk(field.column_index), file_.column(field), type);
      }
      Array array = decoder->read(first, count, places);
      // The next column then works in the same memory, which is in the cache.
      if (first + count == row_count()) decoder.reset();
      return array;
    } catch (const std::exception&) {
      // Arrow's reader takes the column over, and names the damage if there is any.
      decoders_.erase(place);
      streams_.try_emplace(place);
      return nullptr;
    }
  }

  Array read_by_arrow(int place, int64_t first, int64_t count) {
    Stream& stream = streams_[place];
    if (stream.batches == nullptr) {
      std::vector<int> leaves;
      add_leaves(file_.field_at(place), leaves);
      stream.batches = checked(file_.reader->GetRecordBatchReader({number_}, leaves));
    }
    arrow::ArrayVector parts;
    while (count > 0) {
      const int64_t skipped = first - stream.first;
      if (stream.ahead != nullptr && skipped < stream.ahead->length()) {
        const int64_t size = parts.emplace_back(stream.ahead->Slice(skipped, count))->length();
        first += size;
        count -= size;
        continue;
      }
      if (stream.ahead != nullptr) stream.first += stream.ahead->length();
      const auto batch = checked(stream.batches->Next());
      if (batch == nullptr) throw std::runtime_error("a column has fewer rows than its row group");
      check(batch->Validate());
      stream.ahead = batch->column(0);
    }
    return joined(parts);
  }

  const ParquetFile& file_;
  int number_;
  std::unique_ptr<parquet::RowGroupMetaData> group_;
  std::map<int, std::unique_ptr<ChunkDecoder>> decoders_;
  std::map<int, Stream> streams_;
};

std::unique_ptr<Part> ParquetFile::next_part() {
  if (next_group_ >= metadata->num_row_groups()) return nullptr;
  return std::make_unique<RowGroup>(*this, next_group_++);
}

}  // namespace

std::unique_ptr<File> read_parquet(int descriptor) {
  return std::make_unique<ParquetFile>(descriptor);
}

}  // namespace pj::cli::columnar
