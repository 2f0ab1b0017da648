// The table of flags, from which the arguments are read and the help, the man page and the
// completions are written.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/cli/arguments/settings.hpp"

namespace pj::cli {

// What is gathered while the flags are read.
struct Draft : Settings {
  Test main;
  bool has_main_source = false;
  std::optional<std::string> now_text;
  std::vector<std::pair<std::string, std::string>> values;  // of each --param
  std::vector<std::pair<std::string, std::string>> lists;   // the file of each --list
  bool wants_help = false;
  bool wants_version = false;
};

struct Flag {
  std::string_view name;  // one that starts a group of the help has no `apply`
  char letter;
  std::string_view values;  // a word for each that it takes
  std::string_view help;
  void (*apply)(Draft& draft, std::span<const std::string> values);
  std::vector<std::string> (*choices)();  // for completion, where values can be listed

  [[nodiscard]] bool is_heading() const { return apply == nullptr; }
  // Such as "-d, --dialect".
  [[nodiscard]] std::string spellings(std::string_view between) const;
  [[nodiscard]] size_t value_count() const {
    return values.empty() ? 0 : values.find(' ') == std::string_view::npos ? 1 : 2;
  }
};

std::span<const Flag> flags();

// How to raise the limit that caused the error, if one did.
std::optional<std::string> limit_hint(const predjit::Error& error);

// What is wrong with a flag's value. The reader of the arguments adds the flag's name.
struct BadValue {
  std::string expected;
};

}  // namespace pj::cli
