// What the module's readers and writers share.
#pragma once

#include <arrow/array.h>
#include <arrow/result.h>
#include <arrow/type.h>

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

// At any depth, with offsets in the place of views.
Type without_views(const Type& type);
// The same, and with the type of its entries in the place of each dictionary.
Type without_dictionaries(const Type& type);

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
  predjit::Column take(const FieldPath& path, const uint8_t* rows, int64_t length,
                       bool for_text) final;

 protected:
  virtual int64_t row_count() = 0;
  // For each column, `first` never falls.
  virtual Array read(int place, int64_t first, int64_t count) = 0;

 private:
  const Array& array(int place);

  const ArrowBackedFile& file_;
  int64_t first_ = 0;
  int64_t count_ = 0;
  std::map<int, Array> arrays_;
  std::map<int, predjit::Column> exported_;
};

std::unique_ptr<File> read_parquet(int descriptor);
std::unique_ptr<File> read_arrow(int descriptor);
std::unique_ptr<Writer> write_parquet(std::vector<std::string> names, Sink sink);
std::unique_ptr<Writer> write_arrow(std::vector<std::string> names, Sink sink,
                                    bool keeps_dictionaries);

}  // namespace pj::cli::columnar
