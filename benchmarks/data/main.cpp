// Writes the table to standard output as CSV or JSON Lines. No value in it needs an escape.
#include <fmt/format.h>

#include <span>

#include "benchmarks/data/columns.hpp"

namespace pj::bench {
namespace {

void append_cell(std::string& line, const Array& column, int64_t row, bool is_json) {
  if (is_json) line.append("\"").append(column.parts().name).append("\":");
  if (column.is_plain_text()) {
    const std::string_view text = column.text(row);
    const char* quote = is_json || text.find(',') != std::string_view::npos ? "\"" : "";
    line.append(quote).append(text).append(quote);
  } else if (column.parts().format == "l") {
    line += fmt::to_string(column.number<int64_t>(row));
  } else {
    line += fmt::to_string(column.number<double>(row));
  }
}

void write_table(std::span<const char* const> names, int64_t rows, bool is_json) {
  std::vector<SharedArray> columns;
  for (const char* name : names) columns.push_back(generate_column(name, rows));
  if (!is_json) fmt::print("{}\n", fmt::join(names, ","));
  std::string line;
  for (int64_t row = 0; row < rows; ++row) {
    line.assign(is_json ? 1 : 0, '{');
    for (const SharedArray& column : columns) {
      append_cell(line, *column, row, is_json);
      line += ',';
    }
    line.pop_back();
    fmt::print("{}{}\n", line, is_json ? "}" : "");
  }
}

}  // namespace
}  // namespace pj::bench

int main(int count, char** arguments) {
  const std::string_view format = count >= 3 ? arguments[1] : "";
  if (format != "csv" && format != "jsonl") {
    fmt::print(stderr, "usage: predjit_table csv|jsonl ROWS [COLUMN...]\n");
    return 2;
  }
  try {
    std::span<const char* const> names(arguments + 3, count - 3);
    if (names.empty()) names = pj::bench::event_columns;
    pj::bench::write_table(names, std::stoll(arguments[2]), format == "jsonl");
    return std::fflush(stdout) == 0 ? 0 : 1;
  } catch (const std::exception& error) {
    fmt::print(stderr, "predjit_table: {}\n", error.what());
    return 1;
  }
}
