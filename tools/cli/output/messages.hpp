// What the program says on standard error, and how it fails.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace pj::cli {

enum class Status : int { Done = 0, InputOutput = 1, Usage = 2, BadData = 3 };

inline std::string with_hint(const std::string& message, const std::string& hint) {
  return hint.empty() ? message : message + "\nhint: " + hint;
}

struct Failure : std::runtime_error {
  Failure(Status status, const std::string& message, const std::string& hint = {})
      : runtime_error(with_hint(message, hint)), status(status) {}

  Status status;
};

// For the current errno.
[[noreturn]] void fail_system(std::string_view action, std::string_view path);

// With control characters and invalid UTF-8 spelled out, so that data cannot drive a terminal.
std::string escaped(std::string_view text);
// The same, shortened and in quotes.
std::string in_quotes(std::string_view text);

// Such as "1 row" or "2 rows".
std::string counted(int64_t count, std::string_view one, std::string_view many);

// The size of the valid UTF-8 character that the text starts with, or 0.
size_t character_size(std::string_view text);

void print_error(std::string_view message);
void print_warning(std::string_view message);
void print_note(std::string_view message);
// A line on a terminal that the next one replaces. An empty one clears it.
void print_transient(std::string_view line);

}  // namespace pj::cli
