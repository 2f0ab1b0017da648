#include "tools/cli/arrow/arrays.hpp"

#include <arrow/array/builder_binary.h>
#include <arrow/array/concatenate.h>
#include <arrow/c/bridge.h>
#include <arrow/compute/api_vector.h>
#include <arrow/compute/cast.h>
#include <arrow/extension_type.h>
#include <arrow/util/bit_run_reader.h>
#include <arrow/util/bitmap_ops.h>
#include <arrow/util/thread_pool.h>

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace pj::cli::columnar {
namespace {

bool is_uuid(const arrow::DataType& type) {
  return type.id() == arrow::Type::EXTENSION &&
         static_cast<const arrow::ExtensionType&>(type).extension_name() == "arrow.uuid";
}

// People know a UUID by its text.
Array spelled(const Array& array) {
  if (!is_uuid(*array->type())) return array;
  const auto& uuids = static_cast<const arrow::FixedSizeBinaryArray&>(
      *static_cast<const arrow::ExtensionArray&>(*array).storage());
  arrow::StringBuilder texts;
  for (const std::optional<std::string_view> uuid : uuids) {
    std::string text;
    for (const unsigned char byte : uuid.value_or("")) {
      if (text.size() >= 8 && text.size() <= 23 && text.size() % 5 == 3) text += '-';
      text += {"0123456789abcdef"[byte / 16], "0123456789abcdef"[byte % 16]};
    }
    check(uuid ? texts.Append(text) : texts.AppendNull());
  }
  return checked(texts.Finish());
}

void export_schema(const arrow::Schema& schema, bool keeps_dictionaries, predjit::Column& out) {
  arrow::FieldVector fields = schema.fields();
  for (std::shared_ptr<arrow::Field>& field : fields) {
    if (is_uuid(*field->type())) field = arrow::field(field->name(), arrow::utf8());
    if (!keeps_dictionaries) field = field->WithType(without_dictionaries(field->type()));
  }
  check(arrow::ExportSchema(arrow::Schema(fields), &out.schema));
}

// At any depth, with offsets in the place of views: few of Arrow's kernels take those, and one row
// of them would hold on to the bytes of all the others.
Type simplified(const Type& type, bool keeps_dictionaries) {
  switch (type->id()) {
    case arrow::Type::DICTIONARY: {
      const auto& own = static_cast<const arrow::DictionaryType&>(*type);
      const Type entries = simplified(own.value_type(), keeps_dictionaries);
      return keeps_dictionaries ? arrow::dictionary(own.index_type(), entries, own.ordered())
                                : entries;
    }
    case arrow::Type::STRING_VIEW:
      return arrow::utf8();
    case arrow::Type::BINARY_VIEW:
      return arrow::binary();
    default:
      return with_children(type,
                           [&](const Type& own) { return simplified(own, keeps_dictionaries); });
  }
}

Array with_offsets(const Array& array) { return cast(array, without_views(array->type())); }

Array filtered(const Array& given, const uint8_t* rows);

// The views are filtered as values of 16 bytes, so that only the texts that stay are copied.
Array filtered_views(const Array& array, const uint8_t* rows) {
  const std::shared_ptr<arrow::ArrayData> views = array->data()->Copy();
  views->type = arrow::fixed_size_binary(sizeof(arrow::BinaryViewType::c_type));
  views->buffers.resize(2);
  const std::shared_ptr<arrow::ArrayData> kept =
      filtered(arrow::MakeArray(views), rows)->data()->Copy();
  const arrow::BufferVector& buffers = array->data()->buffers;
  kept->type = array->type();
  kept->buffers.insert(kept->buffers.end(), buffers.begin() + 2, buffers.end());
  return with_offsets(arrow::MakeArray(kept));
}

Array filtered(const Array& given, const uint8_t* rows) {
  if (arrow::is_binary_view_like(given->type_id())) return filtered_views(given, rows);
  Array array = with_offsets(given);
  const int64_t length = array->length();
  const int64_t count = arrow::internal::CountSetBits(rows, 0, length);
  if (count == length) return array;
  const arrow::BooleanArray mask(length, std::make_shared<arrow::Buffer>(rows, (length + 7) / 8));
  const arrow::Result<arrow::Datum> result = arrow::compute::Filter(array, mask);
  if (!result.status().IsNotImplemented()) return checked(result).make_array();
  // Some layouts have no such kernel, but runs of any can be copied.
  arrow::ArrayVector runs{array->Slice(0, 0)};
  arrow::internal::VisitSetBitRunsVoid(rows, 0, length, [&](int64_t first, int64_t size) {
    runs.push_back(array->Slice(first, size));
  });
  return joined(runs);
}

void set_threads(unsigned threads) {
  check(arrow::SetCpuThreadPoolCapacity(static_cast<int>(threads)));
}

}  // namespace

void check(const arrow::Status& status) {
  if (status.IsOutOfMemory()) throw std::bad_alloc();
  if (!status.ok()) throw std::runtime_error(status.message());
}

Array cast(const Array& array, const Type& type) {
  if (array->type()->Equals(*type)) return array;
  return checked(arrow::compute::Cast(*array, type));
}

Array joined(const arrow::ArrayVector& parts) {
  return parts.size() == 1 ? parts[0] : checked(arrow::Concatenate(parts));
}

Type with_children(const Type& type, const std::function<Type(const Type&)>& changed) {
  arrow::FieldVector fields = type->fields();
  for (std::shared_ptr<arrow::Field>& field : fields)
    field = field->WithType(changed(field->type()));
  switch (type->id()) {
    case arrow::Type::STRUCT:
      return arrow::struct_(fields);
    case arrow::Type::LIST:
      return arrow::list(fields[0]);
    case arrow::Type::LARGE_LIST:
      return arrow::large_list(fields[0]);
    case arrow::Type::FIXED_SIZE_LIST:
      return arrow::fixed_size_list(
          fields[0], static_cast<const arrow::FixedSizeListType&>(*type).list_size());
    case arrow::Type::MAP:
      return std::make_shared<arrow::MapType>(
          fields[0], static_cast<const arrow::MapType&>(*type).keys_sorted());
    default:
      return type;
  }
}

Type without_views(const Type& type) { return simplified(type, true); }
Type without_dictionaries(const Type& type) { return simplified(type, false); }

bool mean_the_same(const Type& one, const Type& other) {
  const Type left = without_dictionaries(one);
  const Type right = without_dictionaries(other);
  if (arrow::is_decimal(left->id()) && arrow::is_decimal(right->id())) {
    const auto digits = [](const Type& type) {
      const auto& decimal = static_cast<const arrow::DecimalType&>(*type);
      return std::pair(decimal.precision(), decimal.scale());
    };
    return digits(left) == digits(right);
  }
  return left->Equals(*right) || (arrow::is_string(left->id()) && arrow::is_string(right->id()));
}

predjit::Column exported(const arrow::Array& array) {
  predjit::Column column;
  check(arrow::ExportArray(array, &column.array, &column.schema));
  return column;
}

void ArrowBackedFile::set_schemas(std::shared_ptr<arrow::Schema> own, const arrow::Schema& read) {
  stored = std::move(own);
  export_schema(read, true, tested_);
  export_schema(*stored, false, bounds_);
}

void ArrowBackedFile::choose_columns(std::vector<int> tested, std::vector<int> taken) {
  tested_columns = std::move(tested);
  taken_columns = std::move(taken);
}

Type ArrowBackedFile::type_at(const FieldPath& path) const {
  return without_views(checked(arrow::FieldPath(path).Get(*stored))->type());
}

predjit::Column ArrowBackedFile::no_rows(const FieldPath& path) {
  return exported(*checked(arrow::MakeArrayOfNull(type_at(path), 0)));
}

int64_t ArrowBackedPart::advance() {
  arrays_.clear();
  exported_.clear();
  first_ += count_;
  return count_ = std::clamp<int64_t>(row_count() - first_, 0, batch_rows);
}

const Array& ArrowBackedPart::array(int place) {
  Array& held = arrays_[place];
  return held != nullptr ? held : held = read(place, first_, count_);
}

ArrowArray& ArrowBackedPart::column(int place) {
  ArrowArray& held = exported_[place].array;
  if (held.release == nullptr) check(arrow::ExportArray(*spelled(array(place)), &held));
  return held;
}

void ArrowBackedPart::choose_rows(const uint8_t* rows, int64_t length) {
  chosen_ = rows;
  chosen_among_ = length;
  chosen_places_.clear();
  const int64_t count = arrow::internal::CountSetBits(rows, 0, length);
  if (count == length) return;
  chosen_places_.resize(count);
  auto next = chosen_places_.begin();
  arrow::internal::VisitSetBitRunsVoid(rows, 0, length, [&](int64_t first, int64_t size) {
    std::iota(next, next + size, static_cast<uint32_t>(first));
    next += size;
  });
}

Array ArrowBackedPart::chosen_rows_of(const FieldPath& path) {
  if (!arrays_.contains(path[0])) {
    if (Array some = read_some(path[0], first_, chosen_among_, chosen_places_)) return some;
  }
  Array values = array(path[0])->Slice(0, chosen_among_);
  for (const int place : std::span(path).subspan(1))
    values = checked(static_cast<const arrow::StructArray&>(*values).GetFlattenedField(place));
  return filtered(values, chosen_);
}

predjit::Column ArrowBackedPart::take(const FieldPath& path, bool for_text) {
  const Array values = chosen_rows_of(path);
  if (for_text) return exported(*spelled(cast(values, without_dictionaries(values->type()))));
  const Type type = file_.type_at(path);
  return exported(*(mean_the_same(values->type(), type) ? values : cast(values, type)));
}

}  // namespace pj::cli::columnar

extern "C" [[gnu::visibility("default")]] const pj::cli::columnar::Module predjit_columnar_module{
    pj::cli::columnar::set_threads, pj::cli::columnar::read_parquet, pj::cli::columnar::read_arrow,
    pj::cli::columnar::write_parquet, pj::cli::columnar::write_arrow};
