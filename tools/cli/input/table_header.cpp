// Finds a table's delimiter and header by reading its first rows with each likely delimiter. The
// best reading has the most of the wanted columns in a row, then the most rows of one width.
#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <unordered_set>

#include "tools/cli/input/filler.hpp"
#include "tools/cli/input/layout.hpp"
#include "tools/cli/input/records.hpp"
#include "tools/cli/output/messages.hpp"

namespace pj::cli {
namespace {

constexpr size_t sample_rows = 30;

struct Row {
  std::string_view text;
  std::vector<std::string> cells;

  [[nodiscard]] size_t filled() const {
    return std::ranges::count_if(cells,
                                 [](const std::string& cell) { return !trimmed(cell).empty(); });
  }
};

struct Candidate {
  CsvSyntax syntax;
  std::vector<Row> rows;
  size_t header = 0;
  size_t wanted = 0;
  size_t of_its_width = 0;

  [[nodiscard]] auto rank() const {
    return std::tuple(wanted, of_its_width, rows.empty() ? 0 : rows[header].cells.size());
  }
};

std::vector<Row> first_rows(std::string_view text, CsvSyntax syntax, bool is_whole,
                            const InputSettings& settings) {
  std::vector<Row> rows;
  CsvSplitter(syntax).split(text, SIZE_MAX, [&](const CsvRow& row) {
    if ((row.is_ended || is_whole) && rows.size() < sample_rows && !trimmed(row.text).empty() &&
        !settings.is_comment(row.text)) {
      rows.push_back({row.text, cells_of(row, syntax)});
    }
  });
  return rows;
}

size_t count_wanted(const Row& row, const InputSettings& settings) {
  std::unordered_set<std::wstring> names;
  for (const std::string& cell : row.cells) names.insert(plain_name(cell));
  return std::ranges::count_if(settings.wanted_columns, [&](const std::string& name) {
    return names.contains(plain_name(name));
  });
}

Candidate try_delimiter(std::string_view text, bool is_whole, char delimiter,
                        const InputSettings& settings) {
  CsvSyntax syntax{delimiter, settings.has_quotes, settings.trims};
  const std::optional<EscapedRecord> escaped = find_escaped_record(text, syntax, 0, is_whole);
  syntax.has_escapes = escaped && escaped->is_certain;
  Candidate found{syntax, first_rows(text, syntax, is_whole, settings)};
  if (found.rows.empty()) return found;
  // The header is the first row with the most wanted names, among the titles and the row after
  // them.
  const bool may_have_title = settings.has_header && !settings.skipped_lines;
  const auto width_of = [](const Row& row) { return row.cells.size(); };
  const size_t widest = width_of(*std::ranges::max_element(found.rows, {}, width_of));
  for (size_t i = 0; i < found.rows.size() && settings.has_header; i++) {
    const size_t wanted = count_wanted(found.rows[i], settings);
    if (wanted > found.wanted || found.rows[found.header].filled() == 0) {
      found.wanted = wanted;
      found.header = i;
    }
    const size_t filled = found.rows[i].filled();
    // A row with as many cells as any other, all filled, is no title.
    const bool may_be_title = filled <= 1 || (found.wanted == 0 && filled < widest);
    if (filled > 0 && !(may_have_title && may_be_title)) break;
  }
  found.of_its_width = std::ranges::count(found.rows, width_of(found.rows[found.header]), width_of);
  return found;
}

// Excel's way to name the delimiter.
std::optional<char> take_separator_line(Lookahead& text, Layout& layout) {
  const std::string_view ahead = text.ahead();
  const size_t end = std::min(ahead.find_first_of("\r\n"), ahead.size());
  std::string_view line = ahead.substr(0, end);
  if (line.size() == sizeof "\"sep=;\"" - 1 && line.starts_with('"') && line.ends_with('"'))
    line = line.substr(1, line.size() - 2);
  if (line.size() != sizeof "sep=;" - 1 || !are_alike(line.substr(0, 4), "sep=") ||
      line[4] == '\0' || line[4] == '"')
    return std::nullopt;
  text.skip(std::min(ahead.size(), end + (ahead.substr(end).starts_with("\r\n") ? 2 : 1)));
  layout.lines_before++;
  return line[4];
}

}  // namespace

void find_table(Lookahead& text, const std::string& name, const InputSettings& settings,
                Layout& layout) {
  const std::optional<char> declared = take_separator_line(text, layout);
  std::string delimiters = layout.format == Format::Tsv ? "\t,;|" : ",;\t|";
  if (declared || settings.delimiter)
    delimiters = settings.delimiter ? *settings.delimiter : *declared;

  Candidate best;
  sample_of(text, settings.record_bytes);
  for (size_t tried = 0; best.rows.empty();) {
    // A header with a line break in quotes may be longer than the sample.
    while (text.ahead().size() <= 2 * tried && text.fetch() && text.can_fetch_at_once()) {
    }
    // A last CR may be half of a line end.
    while (text.ahead().ends_with('\r') && text.can_fetch_at_once() &&
           text.ahead().size() < settings.record_bytes && text.fetch()) {
    }
    tried = text.ahead().size();
    for (const char delimiter : delimiters) {
      Candidate candidate = try_delimiter(text.ahead(), text.has_ended(), delimiter, settings);
      // TSV says what its delimiter is, so only the names of columns can speak for another.
      const bool is_better = layout.format == Format::Tsv ? candidate.wanted > best.wanted
                                                          : candidate.rank() > best.rank();
      if (delimiter == delimiters[0] || is_better) best = std::move(candidate);
    }
    if (best.rows.empty() && text.has_ended()) return;
    if (best.rows.empty() && tried > settings.record_bytes)
      throw record_too_long(settings.record_bytes);
  }

  layout.syntax = best.syntax;
  const Row& row = best.rows[best.header];
  if (!settings.has_header) {
    while (layout.columns.size() < row.cells.size())
      layout.columns.push_back(std::to_string(layout.columns.size() + 1));
    return;
  }
  const size_t begin = row.text.data() - text.ahead().data();
  layout.lines_before += count_lines(text.ahead().substr(0, begin));
  if (CsvSplitter(layout.syntax).split(row.text, 0, [](const CsvRow&) {}).ends_in_quotes)
    throw unclosed_quote();
  if (best.rows[0].filled() > 0 && best.header > 0) {
    const std::string_view title = trimmed(best.rows[0].text);
    settings.warn(fmt::format("{}: the header is taken from line {}, below {}; {}", name,
                              layout.lines_before + 1, in_quotes(title),
                              comment_hint(title).value_or("--skip N chooses another line")));
  }
  layout.columns = row.cells;
  layout.header = row.text;
  layout.lines_before += count_lines(row.text);
  text.skip(begin + row.text.size());
}

}  // namespace pj::cli
