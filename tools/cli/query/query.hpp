// The tests of a run, compiled for one input's layout.
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "tools/cli/arguments/settings.hpp"
#include "tools/cli/input/records.hpp"
#include "tools/cli/query/row_set.hpp"

namespace pj::cli {

predjit::Predicate compile(const Test& test, const Settings& settings, uint64_t more_flags = 0);

// Arrow marks a live structure by its callback.
constexpr auto release_borrowed = [](auto* arrow) { arrow->release = nullptr; };

// With the time, and any parameters.
predjit::Evaluator bind(const predjit::Predicate& predicate, const ArrowSchema& schema,
                        const Settings& settings);

// Which cells are null. JSON has a null of its own.
struct Nulls {
  Nulls() = default;
  Nulls(const Settings& settings, const Layout& layout);

  [[nodiscard]] bool is_absent(const Cell& cell) const {
    return cell.size == 0 &&
           (has_bare_empty ? cell.data != Cell::quoted_empty : cell.data == Cell::missing);
  }
  [[nodiscard]] bool has(const Cell& cell) const {
    return is_absent(cell) || std::ranges::find(texts, cell.text()) != texts.end();
  }

  std::span<const std::string> texts;
  bool has_bare_empty = false;
  bool has_missing = false;
};

// A column of text as the library sees it.
class TextArray {
 public:
  TextArray() = default;
  TextArray(const TextArray&) = delete;
  TextArray& operator=(const TextArray&) = delete;

  static ArrowSchema schema(const char* name = "") {
    return {.format = PREDJIT_FORMAT_SPANS, .name = name, .release = release_borrowed};
  }

  // It points into `cells`.
  ArrowArray& set(const std::vector<Cell>& cells, const Nulls& nulls);

 private:
  ArrowArray array_{};
  const void* buffers_[2] = {};
  std::vector<uint8_t> validity_;
};

// It points into `columns`.
ArrowArray table_of(std::vector<ArrowArray*>& columns, size_t rows);

double compile_seconds(const std::vector<predjit::Evaluator>& evaluators);

// Leaves the rows that match.
void narrow(predjit::Evaluator& test, const ArrowArray& batch, RowSet& rows);

// A table's schema, with these names.
class TableSchema {
 public:
  // Without `types`, the columns are text.
  explicit TableSchema(std::vector<std::string> names, std::vector<ArrowSchema> types = {});
  TableSchema(const TableSchema&) = delete;
  TableSchema& operator=(const TableSchema&) = delete;

  [[nodiscard]] const ArrowSchema& get() const { return schema_; }

 private:
  std::vector<std::string> names_;
  std::vector<ArrowSchema> fields_;
  std::vector<ArrowSchema*> pointers_;
  ArrowSchema schema_{};
};

// Threads share it.
class Query {
 public:
  Query(const Settings& settings, const Layout& layout);

  // One evaluator for each test, for one thread.
  [[nodiscard]] std::vector<predjit::Evaluator> bind() const;
  // The same for a table whose columns have other types.
  [[nodiscard]] std::vector<predjit::Evaluator> bind_to(const ArrowSchema& types) const;
  // The same, but they warn of rows whose answer may surprise.
  [[nodiscard]] std::vector<predjit::Evaluator> bind_watching() const;

  // For each field of the schema, the input's column; a column may stand under several names.
  [[nodiscard]] const std::vector<size_t>& sources() const { return sources_; }
  // For each of the input's columns, a mask of predjit_use.
  [[nodiscard]] const std::vector<unsigned>& uses() const { return uses_; }
  [[nodiscard]] std::vector<size_t> read_columns() const;

 private:
  [[nodiscard]] predjit::Evaluator bind(const predjit::Predicate& predicate) const;
  [[nodiscard]] std::unique_ptr<TableSchema> table_of_types(const ArrowSchema* types) const;

  const Settings& settings_;
  uint64_t flags_;
  std::vector<predjit::Predicate> predicates_;
  std::vector<std::string> names_;
  std::unique_ptr<TableSchema> table_;
  std::vector<size_t> sources_;
  std::vector<unsigned> uses_;
};

// Of a struct's fields.
std::vector<std::string> names_in(const ArrowSchema& schema);

// The place of the column of this name, or else of the only one that is alike.
std::optional<size_t> find_column(const std::vector<std::string>& columns, std::string_view name);

// One thread's records, as a batch of the query's schema.
class RecordBatch {
 public:
  RecordBatch(const Query& query, bool is_table);

  ArrowArray& set(const Records& records, const Nulls& nulls);

 private:
  const Query& query_;
  bool is_table_;
  std::deque<TextArray> columns_;
  std::vector<ArrowArray*> children_;
  ArrowArray table_{};
};

}  // namespace pj::cli
