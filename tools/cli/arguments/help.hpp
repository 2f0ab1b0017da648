// What --help, the man page and the completions say beside the flags.
#pragma once

#include <string>
#include <string_view>

#include "tools/cli/arguments/settings.hpp"

namespace pj::cli {

struct CommandName {
  std::string_view name;
  Command command;
  std::string_view operands;
  std::string_view help;
  const char* dialect = nullptr;  // that it implies
};

inline constexpr CommandName commands[] = {
    {"filter", Command::Filter, "EXPR [FILE...]", "the rows that match"},
    {"where", Command::Filter, "CONDITION [FILE...]", "the same as filter -d sql", "sql"},
    {"eval", Command::Eval, "EXPR [FILE...]", "one JSON value for each row"},
    {"explain", Command::Explain, "EXPR [FILE]", "what the expression compiles to"}};

inline constexpr std::string_view summary =
    "filter and evaluate the rows of CSV, JSON, Parquet and text files";

struct Example {
  std::string_view arguments;
  std::string_view help;
};

inline constexpr Example examples[] = {
    {"where \"qty IN (1, 2) AND url LIKE '%.pdf'\" events.csv", "A condition in SQL."},
    {"where 'hour(stamp) < :h' --param h=9 --zone Europe/Berlin events.csv",
     "A parameter, and local time."},
    {"where 'qty > 10' --select id,price -o large.parquet orders/",
     "Two columns of a folder of Parquet files."},
    {"filter '~ timeout' app.log", "The lines that contain a word, in any case."},
    {"filter -c browser '? ^ chrom ; firefox' events.csv", "Either of two tests of one column."},
    {"filter -w stamp '%d 13 ; %w 5' -w version '@s ^2.5' events.csv",
     "Tests of two columns: a Friday the 13th, and a range of versions."},
    {"filter -d expr 'qty * price > 1000' --count events.csv.gz", "Arithmetic on a row."},
    {"filter -d shape \"{'tags': matchAny: 'new'}\" posts.jsonl", "A test of nested JSON."},
    {"eval -d capture \"<user: alphanum+> '@' <id:# digit+>\" users.txt",
     "An object from the parts of each line."}};

// Enough of the default dialect to start with.
inline constexpr Example text_tests[] = {
    {"x   ~ x   ^ x   $ x", "is, contains, starts or ends with x, in any case"},
    {"== x  ~~ x  ^^ x  $$ x", "the same, respecting case"},
    {"# 5   > 5   <= 5   ##", "is this number, more, at most; is any number"},
    {"%Y 2024   %m > 6   %w 5", "parts of a date, with the letters of strftime"},
    {"@s ^2.5   @ >= 2.6", "a version in an npm range, or compared"},
    {"::   : > 20", "is not empty; is longer than 20 characters"},
    {"a ; b   ? a ; b   ! a", "both, either, not"}};

std::string help_text();

}  // namespace pj::cli
