#include "tools/cli/arguments/help.hpp"

#include <fmt/core.h>

#include "tools/cli/arguments/flags.hpp"

namespace pj::cli {

std::string help_text() {
  std::string text = fmt::format("predjit: {}\n\nUsage:\n", summary);
  for (const CommandName& command : commands) {
    text += fmt::format("  predjit {:<7} [OPTIONS] {:<21}{}\n", command.name, command.operands,
                        command.help);
  }
  text += "\nNo FILE, or -, is standard input. It may be gzip or zstd. -- ends the options.\n";
  text += "\nExamples:\n";
  for (const Example& example : examples) text += fmt::format("  predjit {}\n", example.arguments);
  text += "\nSome tests of the text dialect:\n";
  for (const Example& test : text_tests)
    text += fmt::format("  {:<26}{}\n", test.arguments, test.help);
  for (const Flag& flag : flags()) {
    if (flag.is_heading()) {
      text += fmt::format("\n{}:\n", flag.name);
      continue;
    }
    text += fmt::format("  {:<26}{}\n", fmt::format("{} {}", flag.spellings(", "), flag.values),
                        flag.help);
  }
  return text +
         "\nExit status: 0 done, matches or not; 1 I/O failure; 2 bad usage or expression;\n"
         "3 bad data or a row error. `man predjit` has more.\n";
}

}  // namespace pj::cli
