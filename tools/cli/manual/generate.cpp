// Run by the build: fills the templates of this folder from the tables of commands and flags.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "tools/cli/arguments/flags.hpp"
#include "tools/cli/arguments/help.hpp"

namespace pj::cli {
namespace {

using Parts = std::map<std::string, std::string>;

std::string replaced(std::string_view text, const std::map<char, std::string_view>& spellings) {
  std::string result;
  for (const char& byte : text) {
    result += spellings.contains(byte) ? spellings.at(byte) : std::string_view(&byte, 1);
  }
  return result;
}

std::string choices_of(const Flag& flag) {
  return flag.choices != nullptr ? fmt::to_string(fmt::join(flag.choices(), " ")) : "";
}

std::string command_names() {
  std::string names;
  for (const CommandName& command : commands) {
    names.append(names.empty() ? "" : " ").append(command.name);
  }
  return names;
}

// As typed, for the reader to copy.
std::string roff(std::string_view text) {
  return "\\&" + replaced(text, {{'\\', "\\e"},
                                 {'-', "\\-"},
                                 {'\'', "\\(aq"},
                                 {'^', "\\(ha"},
                                 {'~', "\\(ti"},
                                 {'`', "\\(ga"}});
}

std::string roff_item(std::string_view bold, std::string_view italic, std::string_view help) {
  return fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(bold), roff(italic), roff(help));
}

Parts man_page() {
  Parts parts{{"VERSION", predjit_version()}, {"SUMMARY", std::string(summary)}};
  for (const CommandName& command : commands) {
    parts["SYNOPSIS"] += fmt::format("\\fBpredjit {}\\fR [\\fIOPTIONS\\fR] \\fI{}\\fR\n.br\n",
                                     command.name, command.operands);
    parts["COMMANDS"] += roff_item(command.name, "", fmt::format("Prints {}.", command.help));
  }
  for (const Example& test : text_tests)
    parts["TEXT_TESTS"] += roff_item(test.arguments, "", test.help);
  for (const Example& example : examples) {
    parts["EXAMPLES"] += roff_item(fmt::format("predjit {}", example.arguments), "", example.help);
  }
  for (const Flag& flag : flags()) {
    parts["OPTIONS"] += flag.is_heading() ? fmt::format(".SS {}\n", flag.name)
                                          : roff_item(flag.spellings(", "), flag.values, flag.help);
  }
  return parts;
}

Parts bash_completion() {
  Parts parts{{"COMMANDS", command_names()}};
  for (const Flag& flag : flags()) {
    if (flag.is_heading()) continue;
    parts["OPTIONS"] += fmt::format("--{} ", flag.name);
    if (flag.value_count() == 0) continue;
    parts["VALUES"] += fmt::format(
        "    {}) {} ;;\n", flag.spellings(" | "),
        flag.values == "FILE" ? "compopt -o default" : "choices='" + choices_of(flag) + "'");
  }
  return parts;
}

Parts zsh_completion() {
  Parts parts;
  for (const CommandName& command : commands) {
    parts["COMMANDS"] += fmt::format("{}\\:\"{}\" ", command.name, command.help);
  }
  for (const Flag& flag : flags()) {
    if (flag.is_heading()) continue;
    const std::string choices = choices_of(flag);
    const std::string action = flag.values == "FILE"    ? "_files"
                               : choices.ends_with('=') ? "compadd -S \"\" " + choices
                               : choices.empty()        ? " "
                                                        : "(" + choices + ")";
    std::string rest = "[" + replaced(flag.help, {{'\'', "'\\''"}, {':', "\\:"}}) + "]";
    std::istringstream values{std::string(flag.values)};
    for (std::string value; values >> value;) rest += fmt::format(":{}:{}", value, action);
    const bool has_value = flag.value_count() > 0;
    if (flag.letter != 0) {
      parts["OPTIONS"] += fmt::format("  '*-{}{}{}' \\\n", flag.letter, has_value ? "+" : "", rest);
    }
    parts["OPTIONS"] += fmt::format("  '*--{}{}{}' \\\n", flag.name, has_value ? "=" : "", rest);
  }
  return parts;
}

Parts fish_completion() {
  Parts parts;
  for (const CommandName& command : commands) {
    parts["COMMANDS"] += fmt::format(
        "complete -c predjit -f -n 'not __fish_seen_subcommand_from {}' -a {} -d '{}'\n",
        command_names(), command.name, command.help);
  }
  for (const Flag& flag : flags()) {
    if (flag.is_heading()) continue;
    const std::string values = flag.value_count() == 0 ? ""
                               : flag.values == "FILE" ? " -r -F"
                                                       : " -x -a '" + choices_of(flag) + "'";
    parts["OPTIONS"] += fmt::format("complete -c predjit{} -l {}{} -d '{}'\n",
                                    flag.letter != 0 ? fmt::format(" -s {}", flag.letter) : "",
                                    flag.name, values, replaced(flag.help, {{'\'', "\\'"}}));
  }
  return parts;
}

void fill(const std::filesystem::path& from, const std::filesystem::path& to, const Parts& parts) {
  std::string text = (std::ostringstream() << std::ifstream(from).rdbuf()).str();
  for (auto [name, part] : parts) {
    if (part.ends_with('\n') || part.ends_with(' ')) part.pop_back();
    const std::string mark = "@" + name + "@";
    size_t at = text.find(mark);
    if (at == std::string::npos) throw std::runtime_error(from.string() + " lacks " + mark);
    for (; at != std::string::npos; at = text.find(mark, at + part.size())) {
      text.replace(at, mark.size(), part);
    }
  }
  std::ofstream file(to);
  if (!(file << text << std::flush)) throw std::runtime_error("cannot write " + to.string());
}

}  // namespace
}  // namespace pj::cli

int main(int count, char** arguments) {
  using namespace pj::cli;
  try {
    if (count != 3) throw std::runtime_error("usage: predjit_manual TEMPLATES OUTPUT");
    const std::filesystem::path templates = arguments[1];
    const std::filesystem::path output = arguments[2];
    const std::map<std::string, Parts> files{{"predjit.1", man_page()},
                                             {"predjit.bash", bash_completion()},
                                             {"_predjit", zsh_completion()},
                                             {"predjit.fish", fish_completion()}};
    for (const auto& [name, parts] : files) fill(templates / (name + ".in"), output / name, parts);
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
