// What the module's readers and writers share.
#pragma once

#include <arrow/array.h>
#include <arrow/result.h>
#include <arrow/type.h>

#include <functional>
#include <map>

#include "tools/cli/columnar/module.hpp"

namespace pj::cli::columnar {

using Array = std::shared_ptr<arrow::Array>;
using Type = std::shared_ptr<arrow::DataType>;

constexpr int64_t batch_rows = int64_t{1} << 16;

void check(const arrow::Status& status);

template <typename Value>
Value checked(arrow::Result<Value> result) {
  check(result.status());
  return std::move(result).ValueUnsafe();
}

Array cast(const Array& array, const Type& type);
Array joined(const arrow::ArrayVector& parts);

// A struct, list or map whose fields have other types. Any other type stays as it is.
Type with_children(const Type& type, const std::function<Type(const Type&)>& changed);
// At any depth, with offsets in the place of views.
Type without_views(const Type& type);
// The same, and with the type of its entries in the place of each dictionary.
Type without_dictionaries(const Type& type);
// Whether the two differ at most in how they hold the values.
bool mean_the_same(const Type& one, const Type& other);

predjit::Column exported(const arrow::Array& array);

// A file with the types in which it has its columns, and those in which they are read.
class ArrowBackedFile : public File {
 public:
  [[nodiscard]] const ArrowSchema& schema() const override { return tested_.schema; }
  [[nodiscard]] const ArrowSchema& bounds_schema() const override { return bounds_.schema; }
  void choose_columns(std::vector<int> tested, std::vector<int> taken) override;
  predjit::Column no_rows(const FieldPath& path) override;
  // In which a field is written.
  [[nodiscard]] Type type_at(const FieldPath& path) const;

  std::shared_ptr<arrow::Schema> stored;
  std::vector<int> tested_columns;
  std::vector<int> taken_columns;

 protected:
  void set_schemas(std::shared_ptr<arrow::Schema> own, const arrow::Schema& read);

 private:
  predjit::Column tested_;
  predjit::Column bounds_;
};

class ArrowBackedPart : public Part {
 public:
  explicit ArrowBackedPart(const ArrowBackedFile& file) : file_(file) {}

  int64_t advance() final;
  ArrowArray& column(int place) final;
  void choose_rows(const uint8_t* rows, int64_t length) final;
  predjit::Column take(const FieldPath& path, bool for_text) final;

 protected:
  virtual int64_t row_count() = 0;
  // For each column, `first` never falls.
  virtual Array read(int place, int64_t first, int64_t count) = 0;
  // Only the rows at the places, or all if there are none. Null if it cannot leave rows out.
  virtual Array read_some(int /*place*/, int64_t /*first*/, int64_t /*count*/,
                          std::span<const uint32_t> /*places*/) {
    return nullptr;
  }

 private:
  const Array& array(int place);
  Array chosen_rows_of(const FieldPath& path);

  const ArrowBackedFile& file_;
  int64_t first_ = 0;
  int64_t count_ = 0;
  const uint8_t* chosen_ = nullptr;
  int64_t chosen_among_ = 0;
  std::vector<uint32_t> chosen_places_;  // none if all rows are chosen
  std::map<int, Array> arrays_;
  std::map<int, predjit::Column> exported_;
};

std::unique_ptr<File> read_parquet(int descriptor);
std::unique_ptr<File> read_arrow(int descriptor);
std::unique_ptr<Writer> write_parquet(std::span<const WrittenColumn> columns, Sink sink);
std::unique_ptr<Writer> write_arrow(std::span<const WrittenColumn> columns, Sink sink,
                                    bool keeps_dictionaries);

}  // namespace pj::cli::columnar
