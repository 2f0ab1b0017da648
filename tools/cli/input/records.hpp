// Takes a block apart into its records, and cuts out the cells of the columns that are read.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "tools/cli/input/blocks.hpp"

namespace pj::cli {

StreamFault record_too_long(size_t limit);
StreamFault unclosed_quote();

// Calls on_field(column, field as written) for each field, and after those of a record
// on_record(record with its line end, fields, whether it had a line end). Returns whether the text
// ends within quotes.
bool split_csv(std::string_view text, char delimiter, auto on_field, auto on_record) {
  CsvScanner scanner(delimiter);
  const char* const data = text.data();
  size_t record = 0;
  size_t field = 0;
  size_t column = 0;
  for (size_t at = 0; at < text.size(); at += Window::size) {
    const CsvScanner::Marks marks = scanner.scan(Window(text.substr(at)));
    for (uint64_t left = marks.delimiters | marks.line_ends; left != 0; left &= left - 1) {
      const size_t end = at + std::countr_zero(left);
      if (end < field) continue;  // the LF of a CRLF
      on_field(column++, std::string_view(data + field, end - field));
      field = end + 1;
      if ((marks.line_ends & left & -left) == 0) continue;
      if (data[end] == '\r' && field < text.size() && data[field] == '\n') field++;
      on_record(std::string_view(data + record, field - record), column, true);
      record = field;
      column = 0;
    }
  }
  if (record < text.size()) {
    on_field(column++, text.substr(field));
    on_record(text.substr(record), column, false);
  }
  return scanner.is_in_quotes();
}

// The value of a field as written. It lies in `storage` if it is not a part of the field.
std::string_view unquoted(std::string_view field, std::string& storage);

// Laid out as predjit_text.
struct Cell {
  const char* data = nullptr;
  size_t size = 0;

  [[nodiscard]] std::string_view text() const { return {data, size}; }
};

struct RowFault {
  size_t row = 0;
  StreamFault fault;
  bool can_be_skipped = true;
};

class Records {
 public:
  // What is no table has one column: the line, or the JSON value.
  Records(const Layout& layout, const std::vector<size_t>& read_columns, size_t record_bytes);

  void split(const Block& block);

  // Each as it came.
  [[nodiscard]] const std::vector<std::string_view>& rows() const { return rows_; }
  // One for each row, also for those with a fault.
  [[nodiscard]] const std::vector<Cell>& cells(size_t column) const { return cells_[column]; }
  // In the order of their rows.
  [[nodiscard]] const std::vector<RowFault>& faults() const { return faults_; }

 private:
  void split_table(std::string_view text);
  void split_lines(std::string_view text);
  void add_row(std::string_view row);

  const Layout& layout_;
  size_t record_bytes_;
  std::vector<size_t> read_columns_;
  std::vector<std::string_view> rows_;
  std::vector<std::vector<Cell>> cells_;
  std::vector<RowFault> faults_;
  std::deque<std::string> unescaped_;
};

}  // namespace pj::cli
