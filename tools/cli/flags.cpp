#include "tools/cli/flags.hpp"

#include <fmt/core.h>

#include <charconv>

#include "tools/cli/messages.hpp"

namespace pj::cli {
namespace {

using Values = std::span<const std::string>;

template <typename Value>
Value choice(std::string_view given,
             std::initializer_list<std::pair<std::string_view, Value>> choices) {
  std::string names;
  for (const auto& [name, value] : choices) {
    if (name == given) return value;
    names += (names.empty() ? "one of " : ", ") + std::string(name);
  }
  throw BadValue{names};
}

int64_t number(std::string_view given, int64_t least, int64_t most = INT64_MAX) {
  int64_t value = 0;
  const auto [end, error] = std::from_chars(given.begin(), given.end(), value);
  if (error == std::errc() && end == given.end() && value >= least && value <= most) return value;
  throw BadValue{most == INT64_MAX ? fmt::format("a whole number from {} up", least)
                                   : fmt::format("a whole number from {} to {}", least, most)};
}

std::pair<std::string_view, std::string_view> assignment(std::string_view given, const char* form) {
  const size_t equals = given.rfind('=');
  if (equals == std::string_view::npos) throw BadValue{form};
  return {given.substr(0, equals), given.substr(equals + 1)};
}

void read_expression(Draft& draft, Values values) {
  Reading reading;
  try {
    Lookahead text(decoded(open_file(values[0], reading), "", escaped(values[0]), print_warning));
    // Far more than any limit that makes sense; the library enforces the real one.
    constexpr size_t most_bytes = size_t{256} << 20;
    while (text.ahead().size() < most_bytes && text.fetch()) {
    }
    draft.main.source = text.ahead();
  } catch (const StreamFault& fault) {
    throw Failure(Status::Usage, escaped(values[0]) + ": " + fault.cause);
  }
  // An editor's last line end is no part of a template.
  for (const char end : {'\n', '\r'}) {
    if (draft.main.source.ends_with(end)) draft.main.source.pop_back();
  }
  draft.has_main_source = true;
}

void set_limit(Draft&, Values values) {
  const auto [name, value] = assignment(values[0], "NAME=NUMBER");
  using Limits = predjit_limits;
  const auto member = choice<size_t Limits::*>(name, {{"source_bytes", &Limits::source_bytes},
                                                      {"nesting", &Limits::nesting},
                                                      {"template_rules", &Limits::template_rules},
                                                      {"regex_bytes", &Limits::regex_bytes},
                                                      {"grammar_steps", &Limits::grammar_steps},
                                                      {"string_bytes", &Limits::string_bytes},
                                                      {"record_bytes", &Limits::record_bytes},
                                                      {"json_depth", &Limits::json_depth},
                                                      {"cache_bytes", &Limits::cache_bytes}});
  Limits limits{.size = sizeof limits};
  predjit_get_limits(&limits);
  limits.*member = number(value, 1);
  predjit::check(predjit_set_limits(&limits));
}

void set_type(Draft& draft, Values values) {
  const auto [name, type] = assignment(values[0], "NAME=TYPE");
  draft.cell_types.emplace_back(name, choice<predjit_type>(type, {{"int", PREDJIT_INT},
                                                                  {"long", PREDJIT_LONG},
                                                                  {"double", PREDJIT_DOUBLE},
                                                                  {"boolean", PREDJIT_BOOLEAN},
                                                                  {"string", PREDJIT_STRING},
                                                                  {"datetime", PREDJIT_DATETIME},
                                                                  {"timespan", PREDJIT_TIMESPAN},
                                                                  {"version", PREDJIT_VERSION}}));
}

void set_delimiter(Draft& draft, Values values) {
  const std::string given = values[0] == "tab" || values[0] == "\\t" ? "\t" : values[0];
  if (given.size() != 1 || given.find_first_of("\"\r\n") == 0 || (given[0] & 0x80) != 0) {
    throw BadValue{"one ASCII character other than a quote or line end, or tab"};
  }
  draft.input.delimiter = given[0];
}

template <uint64_t flag>
void set_flag(Draft& draft, Values) {
  draft.flags |= flag;
}

template <uint64_t flag>
void set_number_style(Draft& draft, Values) {
  draft.flags = (draft.flags & ~uint64_t{PREDJIT_DECIMAL_COMMA | PREDJIT_GROUPED_DIGITS}) | flag;
  draft.has_number_style = true;
}

template <uint64_t flag>
void set_date_style(Draft& draft, Values) {
  draft.flags = (draft.flags & ~uint64_t{PREDJIT_DAY_FIRST}) | flag;
  draft.has_date_style = true;
}

constexpr int most_threads = 1024;

constexpr Flag table[] = {
    {"The expression"},
    {"dialect", 'd', "NAME", "text (the default), compare, expr, shape or capture",
     [](Draft& d, Values v) {
       d.main.dialect = v[0];
       d.has_chosen_dialect = true;
     }},
    {"column", 'c', "NAME", "the column or JSON field to test",
     [](Draft& d, Values v) { d.main.column = v[0]; }},
    {"where", 'w', "COLUMN EXPR", "a text test of one column, in place of EXPR; repeatable",
     [](Draft& d, Values v) { d.tests.push_back({.source = v[1], .column = v[0]}); }},
    {"file", 'f', "FILE", "read the expression from a file, in place of EXPR", read_expression},
    {"now", 0, "ISO8601", "the time to use as now", [](Draft& d, Values v) { d.now_text = v[0]; }},
    {"Input"},
    {"format", 0, "NAME", "csv, tsv, jsonl, json or lines (default: by name or content)",
     [](Draft& d, Values v) {
       d.input.format = choice<Format>(v[0], {{"csv", Format::Csv},
                                              {"tsv", Format::Tsv},
                                              {"jsonl", Format::JsonLines},
                                              {"json", Format::Json},
                                              {"lines", Format::Lines}});
     }},
    {"encoding", 0, "NAME", "such as utf-8, utf-16le or windows-1252",
     [](Draft& d, Values v) {
       if (!is_known_encoding(v[0])) throw BadValue{"an encoding that `iconv -l` lists"};
       d.input.encoding = v[0];
     }},
    {"delimiter", 0, "CHAR", "what separates the fields of a table, or tab", set_delimiter},
    {"skip", 0, "N", "pass over the first N lines of each file",
     [](Draft& d, Values v) { d.input.skipped_lines = number(v[0], 0); }},
    {"no-header", 0, "", "the table has no header: its columns are 1, 2, ...",
     [](Draft& d, Values) { d.input.has_header = false; }},
    {"null", 0, "TEXT", "read cells with this text as null; repeatable",
     [](Draft& d, Values v) { d.null_texts.push_back(v[0]); }},
    {"decimal-comma", 0, "", "numbers are written 1.234,5",
     set_number_style<PREDJIT_DECIMAL_COMMA>},
    {"thousands", 0, "", "numbers are written 1,234.5", set_number_style<PREDJIT_GROUPED_DIGITS>},
    {"plain-numbers", 0, "", "numbers are written 1234.5, and all else is text",
     set_number_style<0>},
    {"day-first", 0, "", "dates are written 16/03/2018", set_date_style<PREDJIT_DAY_FIRST>},
    {"month-first", 0, "", "dates are written 03/16/2018", set_date_style<0>},
    {"on-error", 0, "fail|skip", "stop at a bad row (the default), or count it and go on",
     [](Draft& d, Values v) {
       d.flags = (d.flags & ~uint64_t{PREDJIT_SKIP_ROW_ERRORS}) |
                 choice<uint64_t>(v[0], {{"fail", 0}, {"skip", PREDJIT_SKIP_ROW_ERRORS}});
     }},
    {"Output"},
    {"output", 'o', "FILE", "write to a file, which is replaced only on success",
     [](Draft& d, Values v) { d.output = v[0]; }},
    {"count", 0, "", "print only the number of matching rows",
     [](Draft& d, Values) { d.counts = true; }},
    {"invert", 'v', "", "take the rows that do not match",
     [](Draft& d, Values) { d.inverts = true; }},
    {"limit", 0, "N", "stop after N rows of output",
     [](Draft& d, Values v) { d.limit = number(v[0], 0); }},
    {"stats", 0, "", "report rows, matches, compile time and rate",
     [](Draft& d, Values) { d.shows_stats = true; }},
    {"llvm", 0, "", "explain: show the LLVM IR",
     [](Draft& d, Values) { d.listing = PREDJIT_LISTING_LLVM; }},
    {"asm", 0, "", "explain: show the assembly",
     [](Draft& d, Values) { d.listing = PREDJIT_LISTING_ASSEMBLY; }},
    {"The expr dialect"},
    {"type", 0, "NAME=TYPE", "read a table's column as this type; repeatable", set_type},
    {"template", 0, "", "EXPR is text in which each ${...} is replaced",
     set_flag<PREDJIT_TEMPLATE>},
    {"allow-system", 0, "",
     "allow file::, directory:: and environment::", set_flag<PREDJIT_ALLOW_SYSTEM>},
    {"The capture dialect"},
    {"strict-arrays", 0, "", "+: on a property that is no array is an error",
     set_flag<PREDJIT_STRICT_ARRAYS>},
    {"flexible-spaces", 0, "", "white space in ~literals~ matches any run of it",
     set_flag<PREDJIT_FLEXIBLE_SPACES>},
    {"flexible-case-sensitive", 0, "", "~literals~ respect case",
     set_flag<PREDJIT_FLEXIBLE_CASE_SENSITIVE>},
    {"The engine"},
    {"threads", 0, "N", "how many to use (default: all cores)",
     [](Draft& d, Values v) { d.threads = static_cast<unsigned>(number(v[0], 1, most_threads)); }},
    {"tier", 0, "NAME", "auto (the default), jit or interpret",
     [](Draft& d, Values v) {
       d.tier = choice<predjit_tier>(v[0], {{"auto", PREDJIT_TIER_AUTO},
                                            {"jit", PREDJIT_TIER_JIT},
                                            {"interpret", PREDJIT_TIER_INTERPRET}});
     }},
    {"max", 0, "NAME=NUMBER", "set a limit, such as record_bytes; repeatable", set_limit},
};

}  // namespace

std::span<const Flag> flags() { return table; }

std::string help_text() {
  std::string text = R"(Filter and evaluate the rows of CSV, TSV, JSON and text files.

Usage:
  predjit filter  [OPTIONS] EXPR [FILE...]   the rows that match, under the header
  predjit eval    [OPTIONS] EXPR [FILE...]   one JSON value for each row
  predjit explain [OPTIONS] EXPR [FILE]      what the expression compiles to
  predjit --help | --version

No FILE, or -, is standard input. Files may be gzip or zstd. -- ends the options.

Examples:
  predjit filter '~ timeout' app.log
  predjit filter -c browser '? ^ chrom ; firefox' events.csv
  predjit filter -w stamp '%d 13 ; %w 5' -w version '@s ^2.5' events.csv
  predjit filter -d expr 'qty * price > 1000' --count events.csv.gz
  predjit filter -d shape "{'tags': matchAny: 'new'}" posts.jsonl
  predjit eval -d capture "<user: alphanum+> '@' <id:# digit+>" users.txt
)";
  for (const Flag& flag : table) {
    if (flag.apply == nullptr) {
      text += fmt::format("\n{}:\n", flag.name);
      continue;
    }
    const std::string spelling =
        fmt::format("{}--{} {}", flag.letter != 0 ? fmt::format("-{}, ", flag.letter) : "",
                    flag.name, flag.values);
    text += fmt::format("  {:<26}{}\n", spelling, flag.help);
  }
  return text +
         "\nExit status: 0 done, matches or not; 1 I/O failure; 2 bad usage or expression; 3 bad "
         "data.\n";
}

}  // namespace pj::cli
