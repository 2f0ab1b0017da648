#include "tools/cli/advice.hpp"

#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>
#include <set>

#include "tools/cli/messages.hpp"

namespace pj::cli {
namespace {

constexpr int64_t first_rows = 1000;

struct Kind {
  predjit_use use;
  const char* name;
  const char* test;  // in the text dialect, true of every value of the kind
};

constexpr Kind kinds[] = {{PREDJIT_USE_NUMBER, "a number", "##"},
                          {PREDJIT_USE_DATE, "a date", "%m > 0"},
                          {PREDJIT_USE_VERSION, "a version", "@c >= 0"},
                          {PREDJIT_USE_ZONE, "the name of a time zone", "%z < +23"}};

const Kind& kind_of(predjit_use use) { return *std::ranges::find(kinds, use, &Kind::use); }

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

// Such as 01/02/2018, which is a date whichever of the two is the month.
bool is_two_way_date(std::string_view text) {
  const size_t first = text.find('/');
  const size_t second = text.find('/', first + 1);
  return first >= 1 && first <= 2 && second != std::string_view::npos && second - first <= 3 &&
         text.substr(0, first) != text.substr(first + 1, second - first - 1);
}

// The row in which a part of the block begins.
size_t row_at(const Records& records, std::string_view part) {
  const char* byte = part.data();
  const auto& rows = records.rows();
  const auto after =
      std::ranges::upper_bound(rows, byte, {}, [](std::string_view row) { return row.data(); });
  return after == rows.begin() ? 0 : after - rows.begin() - 1;
}

void inspect_encoding(const Block& block, const Records& records, std::vector<Remark>& remarks) {
  std::string_view text = block.text();
  if (records.rows().empty() || simdjson::validate_utf8(text.data(), text.size())) return;
  while (const size_t size = character_size(text)) text.remove_prefix(size);
  remarks.push_back({row_at(records, text),
                     "encoding",
                     {fmt::format("the byte {} is not UTF-8, so it matches only itself",
                                  escaped(text.substr(0, 1))),
                      "name the file's encoding with --encoding"}});
}

}  // namespace

std::string suggest_dialect(const Test& test) {
  const std::string_view source = trimmed(test.source);
  const std::pair<const char*, bool> guesses[] = {
      {"compare", source.starts_with('$') &&
                      has_any(source, {" =", " !", " <", " >", " regex ", " is", " exists"})},
      {"shape", has_any(source.substr(0, 9), {"{'", "{ '", "matchAny", "matchAll"})},
      {"capture", has_any(source, {"<"}) && has_any(source, {":"}) && has_any(source, {">"}) &&
                      !has_any(source, {"::"})},
      {"expr", has_any(source, {"=", "<", ">", "::"})}};
  for (const auto& [dialect, is_likely] : guesses) {
    if (!is_likely || test.dialect == dialect) continue;
    try {
      const predjit::Predicate other = compile({.source = test.source, .dialect = dialect}, {});
      if (other.fields().empty() && dialect == std::string_view("expr")) continue;
      return fmt::format("the expression looks like one of the {0} dialect: pass -d {0}", dialect);
    } catch (const predjit::Error&) {
      continue;
    }
  }
  return {};
}

Inspector::Inspector(const Settings& settings, const Layout& layout, const Query& query)
    : settings_(settings), layout_(layout) {
  for (const Kind& kind : kinds) {
    for (size_t column = 0; column < query.uses().size() && !layout.is_json(); column++) {
      if ((query.uses()[column] & kind.use) == 0) continue;
      add_check(column, kind.use,
                layout.is_table() ? "the column " + in_quotes(layout.columns[column]) : "the input",
                {});
    }
  }
  if (!layout.is_json()) return;
  // Only a test of one value says which part of a JSON row is read as what.
  const std::vector<predjit::Evaluator> evaluators = query.bind();
  for (size_t i = 0; i < evaluators.size(); i++) {
    const Test& test = settings.tests[i];
    for (const Kind& kind : kinds) {
      if (test.dialect != "text" || (predjit_field_uses(evaluators[i].get(), 0) & kind.use) == 0)
        continue;
      add_check(0, kind.use, test.column ? "the field " + in_quotes(*test.column) : "the input",
                test.column);
    }
  }
}

predjit::Evaluator Inspector::bind(const Test& test, uint64_t flags) const {
  const Settings quiet{
      .tier = settings_.tier == PREDJIT_TIER_INTERPRET ? settings_.tier : PREDJIT_TIER_AUTO,
      .flags = flags | PREDJIT_SKIP_ROW_ERRORS};
  return compile(test, quiet, layout_.is_json() ? PREDJIT_JSON_SUBJECT : 0)
      .bind(TextArray::schema());
}

void Inspector::add_check(size_t column, predjit_use kind, const std::string& subject,
                          const std::optional<std::string>& field) {
  const Test stranger{.source = fmt::format(":: ; !{}", kind_of(kind).test), .column = field};
  checks_.push_back({column, kind, subject, stranger, bind(stranger, settings_.flags)});
}

std::optional<Remark> Inspector::find_other_style(const Check& check, const ArrowArray& values,
                                                  const std::vector<Cell>& cells,
                                                  const std::vector<uint8_t>& strangers,
                                                  int64_t stranger_count) const {
  const bool is_number = check.kind == PREDJIT_USE_NUMBER;
  if (is_number ? settings_.has_number_style
                : check.kind != PREDJIT_USE_DATE || settings_.has_date_style)
    return std::nullopt;
  const Test member{.source = kind_of(check.kind).test, .column = check.stranger.column};
  const auto read_with = [&](uint64_t flag) {
    return bind(member, flag).indices(values, strangers.data());
  };
  const std::vector<int64_t> with_first =
      read_with(is_number ? PREDJIT_DECIMAL_COMMA : PREDJIT_DAY_FIRST);
  const std::vector<int64_t> with_groups =
      is_number ? read_with(PREDJIT_GROUPED_DIGITS) : std::vector<int64_t>();
  const std::vector<int64_t>& rows =
      with_first.size() >= with_groups.size() ? with_first : with_groups;
  if (rows.empty()) return std::nullopt;
  const char* hint = is_number ? "pass --decimal-comma for 1.234,5 or --thousands for 1,234.5; "
                                 "--plain-numbers reads such values as text"
                               : "pass --day-first; with --month-first such values are no dates";
  return Remark{static_cast<size_t>(rows[0]),
                check.subject + " style",
                {fmt::format("{} has {}, which is {} only if written another way", check.subject,
                             in_quotes(cells[rows[0]].text()), kind_of(check.kind).name),
                 hint},
                // Among much other text a few may look so by chance.
                layout_.is_table() && 2 * std::ssize(rows) > stranger_count};
}

void Inspector::inspect_values(Check& check, const Records& records, bool is_first,
                               std::vector<Remark>& remarks) {
  const bool has_styles = check.kind == PREDJIT_USE_NUMBER
                              ? !settings_.has_number_style
                              : check.kind == PREDJIT_USE_DATE && !settings_.has_date_style;
  const bool checks_all = has_styles && !layout_.is_json();
  if (!is_first && !checks_all) return;
  const std::vector<Cell>& cells = records.cells(check.column);
  ArrowArray& values = array_.set(cells, settings_.null_texts);
  if (!checks_all) values.length = std::min(values.length, first_rows);
  std::vector<uint8_t> strangers(values.length / 8 + 1, 0xff);
  for (const RowFault& fault : records.faults()) {
    if (static_cast<int64_t>(fault.row) < values.length)
      strangers[fault.row / 8] &= ~(1U << fault.row % 8);
  }
  int64_t count = 0;
  predjit::check(predjit_mask(check.finds_strangers.get(), &values, strangers.data(),
                              strangers.data(), &count));
  if (count > 0) {
    if (const auto remark = find_other_style(check, values, cells, strangers, count))
      return remarks.push_back(*remark);
  }
  if (!is_first) return;

  const Test late_day{.source = "%d > 12", .column = check.stranger.column};
  if (check.kind == PREDJIT_USE_DATE && checks_all && count < values.length) {
    const auto example = std::ranges::find_if(cells, is_two_way_date, &Cell::text);
    if (example != cells.end() && bind(late_day, 0).count(values) == 0) {
      remarks.push_back({static_cast<size_t>(example - cells.begin()),
                         check.subject + " style",
                         {fmt::format("{} has {}, which is read with the month first",
                                      check.subject, in_quotes(example->text())),
                          "pass --day-first or --month-first to say which it is"}});
    }
  }
  values.length = std::min(values.length, first_rows);
  const std::vector<int64_t> rows = check.finds_strangers.indices(values, strangers.data());
  // A quarter is more than the odd gap that data has.
  if (4 * std::ssize(rows) <= values.length) return;
  remarks.push_back({static_cast<size_t>(rows[0]),
                     check.subject + " kind",
                     {fmt::format("{} is not {} in {} of the first {} rows, such as {}",
                                  check.subject, kind_of(check.kind).name, rows.size(),
                                  values.length, in_quotes(cells[rows[0]].text()))}});
}

// A field that a JSON row lacks is null, so a misspelled one would silently match nothing.
void Inspector::inspect_keys(const Records& records, std::vector<Remark>& remarks) const {
  std::set<std::string> keys;
  simdjson::dom::parser parser;
  const std::vector<Cell>& cells = records.cells(0);
  for (const Cell& cell : std::span(cells).first(std::min<size_t>(cells.size(), first_rows))) {
    simdjson::dom::object object;
    if (parser.parse(cell.data, cell.size).get(object) != simdjson::SUCCESS) continue;
    for (const auto member : object) keys.emplace(member.key);
  }
  if (keys.empty()) return;
  const TableSchema schema({keys.begin(), keys.end()});
  for (const std::string& wanted : settings_.input.wanted_columns) {
    if (keys.contains(wanted) || keys.contains(wanted.substr(0, wanted.find('.')))) continue;
    try {
      std::ignore = compile({.source = "::", .column = wanted}, {}).bind(schema.get());
    } catch (const predjit::Error& error) {
      // The library's report suggests the nearest names.
      const std::string_view report = error.what();
      const std::string_view label = "hint: ";
      remarks.push_back({0,
                         "field " + wanted,
                         {fmt::format("none of the first rows has the field {}", in_quotes(wanted)),
                          std::string(report.substr(report.find(label) + label.size()))}});
    }
  }
}

void Inspector::inspect(const Block& block, const Records& records, bool is_first,
                        std::vector<Remark>& remarks) {
  if (settings_.input.encoding.empty() && !layout_.is_json())
    inspect_encoding(block, records, remarks);
  if (records.rows().empty()) return;
  for (Check& check : checks_) inspect_values(check, records, is_first, remarks);
  if (is_first && layout_.is_json() && !settings_.input.wanted_columns.empty())
    inspect_keys(records, remarks);
}

}  // namespace pj::cli
