#include <arrow/io/file.h>
#include <arrow/ipc/writer.h>
#include <arrow/record_batch.h>
#include <arrow/scalar.h>
#include <arrow/util/base64.h>
#include <arrow/util/key_value_metadata.h>
#include <parquet/arrow/reader.h>
#include <parquet/arrow/schema.h>
#include <parquet/file_reader.h>
#include <parquet/statistics.h>

#include <algorithm>
#include <stdexcept>

#include "tools/cli/arrow/arrays.hpp"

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

Type quick_type(const Type& type, const parquet::schema::Node& node) {
  if (type->id() != arrow::Type::DECIMAL128 || !node.is_primitive()) return without_views(type);
  const auto& decimal = static_cast<const arrow::DecimalType&>(*type);
  switch (static_cast<const parquet::schema::PrimitiveNode&>(node).physical_type()) {
    case parquet::Type::INT32:
      return checked(arrow::Decimal32Type::Make(decimal.precision(), decimal.scale()));
    case parquet::Type::INT64:
      return checked(arrow::Decimal64Type::Make(decimal.precision(), decimal.scale()));
    default:
      return type;
  }
}

// A writer may store the types that its columns are to be read in. This is the footer as it would
// be with those that are quickest to decode.
std::shared_ptr<parquet::FileMetaData> with_quick_types(const parquet::FileMetaData& footer,
                                                        const arrow::Schema& own) {
  arrow::FieldVector fields = own.fields();
  for (int place = 0; place < own.num_fields(); place++) {
    const parquet::schema::Node& node = *footer.schema()->group_node()->field(place);
    fields[place] = fields[place]->WithType(quick_type(fields[place]->type(), node));
  }
  const auto schema = checked(arrow::ipc::SerializeSchema(arrow::Schema(fields)));
  const auto writer = parquet::WriterProperties::Builder().created_by(footer.created_by())->build();
  std::shared_ptr<parquet::FileMetaData> changed =
      parquet::FileMetaDataBuilder::Make(footer.schema(), writer)
          ->Finish(arrow::key_value_metadata(
              {"ARROW:schema"}, {arrow::util::base64_encode(std::string_view(*schema))}));
  changed->AppendRowGroups(footer);
  return changed;
}

// INT96 has no zone, but Spark writes only instants in it. They must be written back as such.
std::shared_ptr<arrow::Schema> with_spark_instants(const parquet::FileMetaData& footer,
                                                   const arrow::Schema& own) {
  arrow::FieldVector fields = own.fields();
  const auto& notes = footer.key_value_metadata();
  const bool is_sparks = notes != nullptr && notes->Contains("org.apache.spark.version");
  const parquet::SchemaDescriptor& schema = *footer.schema();
  for (int leaf = 0; is_sparks && leaf < schema.num_columns(); leaf++) {
    const int place = schema.group_node()->FieldIndex(*schema.Column(leaf)->schema_node());
    if (place >= 0 && schema.Column(leaf)->physical_type() == parquet::Type::INT96)
      fields[place] = fields[place]->WithType(arrow::timestamp(arrow::TimeUnit::MICRO, "UTC"));
  }
  return arrow::schema(fields);
}

class ParquetFile final : public ArrowBackedFile {
 public:
  explicit ParquetFile(int descriptor) {
    parquet::ReaderProperties bytes;
    // So that a column of a huge row group is not read whole.
    constexpr int64_t buffer_bytes = int64_t{1} << 18;
    bytes.enable_buffered_stream();
    bytes.set_buffer_size(buffer_bytes);
    bytes.set_page_checksum_verification(true);
    const auto source = checked(arrow::io::ReadableFile::Open(descriptor));
    metadata = parquet::ParquetFileReader::Open(source, bytes)->metadata();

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
    auto file = parquet::ParquetFileReader::Open(source, bytes, with_quick_types(*metadata, *own));
    reader = checked(
        parquet::arrow::FileReader::Make(arrow::default_memory_pool(), std::move(file), columns));
    std::shared_ptr<arrow::Schema> read;
    check(reader->GetSchema(&read));
    set_schemas(with_spark_instants(*metadata, *own), *read);
  }

  [[nodiscard]] int64_t rows() const override { return metadata->num_rows(); }
  std::unique_ptr<Part> next_part() override;

  std::shared_ptr<parquet::FileMetaData> metadata;
  std::unique_ptr<parquet::arrow::FileReader> reader;

 private:
  void keep_dictionaries(const arrow::Schema& own, parquet::ArrowReaderProperties& columns) const {
    if (metadata->num_row_groups() == 0) return;
    const auto group = metadata->RowGroup(0);
    const parquet::SchemaDescriptor& schema = *metadata->schema();
    for (int leaf = 0; leaf < schema.num_columns(); leaf++) {
      const int place = schema.group_node()->FieldIndex(*schema.Column(leaf)->schema_node());
      const arrow::Type::type type = place >= 0 ? own.field(place)->type()->id() : arrow::Type::NA;
      const bool is_text = arrow::is_string(type) || type == arrow::Type::STRING_VIEW;
      if (is_text && has_only_indices(*group->ColumnChunk(leaf)))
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
      const SchemaField& field = file_.reader->manifest().schema_fields[place];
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
    Stream& stream = streams_[place];
    if (stream.batches == nullptr) {
      std::vector<int> leaves;
      add_leaves(file_.reader->manifest().schema_fields[place], leaves);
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
