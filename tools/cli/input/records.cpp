#include "tools/cli/input/records.hpp"

#include <fmt/core.h>

#include <utility>

namespace pj::cli {
namespace {

StreamFault ragged_row(size_t found, size_t expected) {
  return {fmt::format("the row has {} {}, but the table has {}", found,
                      found == 1 ? "field" : "fields", expected),
          "--on-error skip passes over such rows; if the table was misread, see --delimiter and "
          "--skip"};
}

}  // namespace

StreamFault record_too_long(size_t limit) {
  return {fmt::format("a record is too long (the limit record_bytes is {})", limit),
          "look for a quote that is never closed, or raise the limit with --max record_bytes=N"};
}

StreamFault unclosed_quote() { return {"a quote is never closed"}; }

std::string_view unquoted(std::string_view field, std::string& storage) {
  if (!field.starts_with('"')) return field;
  field.remove_prefix(1);
  if (field.find('"') + 1 == field.size() && !field.empty())
    return field.substr(0, field.size() - 1);
  for (;;) {
    const size_t quote = field.find('"');
    storage += field.substr(0, quote);
    if (quote == std::string_view::npos) return storage;
    field.remove_prefix(quote + 1);
    if (!field.starts_with('"')) return storage += field;
    storage += '"';
    field.remove_prefix(1);
  }
}

Records::Records(const Layout& layout, const std::vector<size_t>& read_columns, size_t record_bytes)
    : layout_(layout),
      record_bytes_(record_bytes),
      read_columns_(read_columns),
      cells_(layout.is_table() ? layout.columns.size() : 1) {}

void Records::add_row(std::string_view row) {
  if (row.size() > record_bytes_)
    faults_.push_back({rows_.size(), record_too_long(record_bytes_), false});
  rows_.push_back(row);
}

void Records::split_table(std::string_view text) {
  const size_t width = layout_.columns.size();
  // The last place takes the fields that a ragged row has too many.
  std::vector<std::string_view> fields(width + 1);
  std::string storage;
  const bool ends_in_quotes = split_csv(
      text, layout_.delimiter,
      [&](size_t column, std::string_view field) { fields[std::min(column, width)] = field; },
      [&](std::string_view row, size_t count, bool) {
        if (count == 1 && (width == 1 ? fields[0] : trimmed(fields[0])).empty()) return;
        if (count != width) faults_.push_back({rows_.size(), ragged_row(count, width)});
        add_row(row);
        for (const size_t column : read_columns_) {
          std::string_view value = column < count ? unquoted(fields[column], storage) : "";
          if (!storage.empty()) value = unescaped_.emplace_back(std::exchange(storage, {}));
          cells_[column].push_back({value.data(), value.size()});
        }
      });
  if (!ends_in_quotes) return;
  // Where the quote took in further lines, skipping would lose rows that nobody has counted.
  const size_t last = rows_.size() - 1;
  std::erase_if(faults_, [&](const RowFault& fault) { return fault.row == last; });
  faults_.push_back({last, unclosed_quote(), count_lines(trimmed(rows_[last])) == 0});
}

void Records::split_lines(std::string_view text) {
  while (!text.empty()) {
    const size_t end = text.find(layout_.line_end);
    const std::string_view row = text.substr(0, end == std::string_view::npos ? end : end + 1);
    std::string_view line = text.substr(0, end);
    text.remove_prefix(row.size());
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (layout_.is_json() && line.find_first_not_of(" \t\r") == std::string_view::npos) continue;
    add_row(row);
    cells_[0].push_back({line.data(), line.size()});
  }
}

void Records::split(const Block& block) {
  rows_.clear();
  faults_.clear();
  unescaped_.clear();
  for (std::vector<Cell>& cells : cells_) cells.clear();
  if (layout_.is_table()) {
    split_table(block.text());
  } else if (layout_.format != Format::Json) {
    split_lines(block.text());
  }
  for (const Extent& extent : block.json_values) {
    add_row(block.text().substr(extent.begin, extent.end - extent.begin));
    cells_[0].push_back({rows_.back().data(), rows_.back().size()});
  }
}

}  // namespace pj::cli
