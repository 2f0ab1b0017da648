#include "tools/cli/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "tools/cli/flags.hpp"
#include "tools/cli/messages.hpp"
#include "tools/cli/output.hpp"

namespace pj::cli {
namespace {

[[noreturn]] void refuse(const std::string& message,
                         const std::string& hint = "predjit --help lists the options") {
  throw Failure(Status::Usage, message, hint);
}

const Flag& flag_spelled(std::string_view spelling) {
  for (const Flag& flag : flags()) {
    const bool is_it =
        spelling.starts_with("--") ? spelling.substr(2) == flag.name : spelling[1] == flag.letter;
    if (is_it && flag.apply != nullptr) return flag;
  }
  refuse(
      "unknown option " + in_quotes(spelling),
      "predjit --help lists the options; put -- before an expression or file that starts with -");
}

// Reads the option at `at`, and steps over it and its values. Letters may be joined, as in -vc
// NAME.
void read_option(std::vector<std::string>& arguments, size_t& at, Draft& draft) {
  const std::string argument = arguments[at++];
  const bool is_long = argument.starts_with("--");
  const size_t name_end = is_long ? std::min(argument.find('='), argument.size()) : 2;
  const std::string spelling = argument.substr(0, name_end);
  const Flag& flag = flag_spelled(spelling);
  std::vector<std::string> values;
  if (name_end < argument.size()) {
    const std::string attached = argument.substr(name_end + (is_long ? 1 : 0));
    if (flag.value_count() > 0) {
      values.push_back(attached);
    } else if (is_long) {
      refuse(spelling + " takes no value");
    } else {
      arguments[--at] = "-" + attached;
    }
  }
  while (values.size() < flag.value_count()) {
    if (at == arguments.size()) refuse(fmt::format("{} needs {}", spelling, flag.values));
    values.push_back(arguments[at++]);
  }
  try {
    flag.apply(draft, values);
  } catch (const BadValue& bad) {
    refuse(
        fmt::format("{} cannot be {}: it takes {}", spelling, in_quotes(values[0]), bad.expected),
        "");
  }
}

int64_t microseconds_of(const std::optional<std::string>& text) {
  using namespace std::chrono;
  if (!text) return duration_cast<microseconds>(system_clock::now().time_since_epoch()).count();
  predjit::Options options;
  options.dialect = "expr";
  const predjit_field field{"now", PREDJIT_STRING};
  const predjit_value value{PREDJIT_STRING, {.text = {text->data(), text->size()}}};
  try {
    constexpr int64_t ticks = 10;
    const predjit_value moment = predjit::Predicate("datetime::parse(now)", options)
                                     .bind_row({&field, 1})
                                     .evaluate_row(&value);
    return moment.as.integer / ticks - PREDJIT_TICKS_AT_UNIX_EPOCH / ticks;
  } catch (const predjit::Error&) {
    refuse("--now cannot be " + in_quotes(*text) + ": it takes a time such as 2018-03-16T04:30:00Z",
           "");
  }
}

Command command_named(const std::string& name) {
  if (name == "filter") return Command::Filter;
  if (name == "eval") return Command::Eval;
  if (name == "explain") return Command::Explain;
  refuse("unknown command " + in_quotes(name),
         "the commands are filter, eval and explain, as in: predjit filter '~ word' FILE");
}

void check_combinations(const Draft& draft) {
  if (draft.command != Command::Filter && (draft.counts || draft.inverts))
    refuse("--count and --invert go with filter", "");
  if (draft.command != Command::Explain && draft.listing != PREDJIT_LISTING_IR)
    refuse("--llvm and --asm go with explain", "");
  if (draft.command == Command::Explain && draft.files.size() > 1)
    refuse("explain takes one file at most", "");
  if (!draft.has_main_source && (draft.main.column || draft.has_chosen_dialect)) {
    refuse("-c and -d describe EXPR, but -w stands in its place",
           "write each test as -w COLUMN EXPR, or give the other with -f FILE");
  }
}

std::nullopt_t print(std::string_view text) {
  Output output(std::nullopt, {});
  output.write(text);
  return std::nullopt;
}

}  // namespace

std::optional<Settings> read_arguments(std::vector<std::string> arguments) {
  Draft draft;
  std::vector<std::string> words;
  bool has_options_left = true;
  for (size_t at = 0; at < arguments.size();) {
    const std::string& argument = arguments[at];
    if (!has_options_left || argument.size() < 2 || argument[0] != '-') {
      words.push_back(arguments[at++]);
    } else if (argument == "--") {
      has_options_left = false;
      at++;
    } else if (argument == "--help" || argument == "-h") {
      return print(help_text());
    } else if (argument == "--version") {
      return print(fmt::format("predjit {}\n", predjit_version()));
    } else {
      read_option(arguments, at, draft);
    }
  }
  if (words.empty())
    refuse("a command is needed: filter, eval or explain", "predjit --help shows examples");
  if (words[0] == "help") return print(help_text());
  draft.command = command_named(words[0]);
  auto next = words.begin() + 1;
  if (!draft.has_main_source && draft.tests.empty()) {
    if (next == words.end()) refuse("an expression is needed", "predjit --help shows examples");
    draft.main.source = *next++;
    draft.has_main_source = true;
  }
  draft.files.assign(next, words.end());
  check_combinations(draft);
  if (draft.has_main_source) draft.tests.push_back(draft.main);
  draft.now = microseconds_of(draft.now_text);

  predjit_limits limits{.size = sizeof limits};
  predjit_get_limits(&limits);
  draft.input.record_bytes = limits.record_bytes;
  return std::move(static_cast<Settings&>(draft));
}

}  // namespace pj::cli
