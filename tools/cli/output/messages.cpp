#include "tools/cli/output/messages.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <system_error>

namespace pj::cli {
namespace {

std::mutex speaking;
bool shows_transient = false;

bool uses_colour() {
  const char* refusal = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && (refusal == nullptr || *refusal == '\0') &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void say(std::string text, bool is_transient) {
  const std::lock_guard lock(speaking);
  if (shows_transient) text.insert(0, "\r\x1b[K");
  shows_transient = is_transient;
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void print(std::string_view label, int colour, std::string_view message) {
  say(uses_colour() ? fmt::format("\x1b[1;{}mpredjit:{}\x1b[0m {}\n", colour, label, message)
                    : fmt::format("predjit:{} {}\n", label, message),
      false);
}

}  // namespace

void fail_system(std::string_view action, std::string_view path) {
  const std::string cause = std::generic_category().message(errno);
  throw Failure(Status::InputOutput, fmt::format("cannot {} {}: {}", action, escaped(path), cause));
}

size_t character_size(std::string_view text) {
  const auto byte = [&](size_t i) {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  const int first = byte(0);
  if (first < 0x80) return text.empty() ? 0 : 1;
  if (first < 0xc2 || first > 0xf4) return 0;
  const size_t size = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  const int lowest = first == 0xe0 ? 0xa0 : first == 0xf0 ? 0x90 : 0x80;
  const int highest = first == 0xed ? 0x9f : first == 0xf4 ? 0x8f : 0xbf;
  for (size_t i = 2; i < size; i++) {
    if ((byte(i) & 0xc0) != 0x80) return 0;
  }
  return byte(1) >= lowest && byte(1) <= highest ? size : 0;
}

std::string escaped(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const size_t size = character_size(text);
    const auto first = static_cast<unsigned char>(text[0]);
    const bool is_control =
        first < 0x20 || first == 0x7f ||
        (size == 2 && first == 0xc2 && static_cast<unsigned char>(text[1]) < 0xa0);
    const size_t taken = size == 0 || is_control ? 1 : size;
    if (size == 0 || is_control) {
      shown += first == '\n'   ? "\\n"
               : first == '\t' ? "\\t"
               : first == '\r' ? "\\r"
                               : fmt::format("\\x{:02x}", first);
    } else {
      shown += text.substr(0, size);
    }
    text.remove_prefix(taken);
  }
  return shown;
}

std::string in_quotes(std::string_view text) {
  constexpr size_t most_bytes = 60;
  size_t size = 0;
  while (size < std::min(text.size(), most_bytes))
    size += std::max<size_t>(1, character_size(text.substr(size)));
  return "'" + escaped(text.substr(0, size)) + (size < text.size() ? "...'" : "'");
}

std::string counted(int64_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

void print_error(std::string_view message) { print("", 31, message); }
void print_warning(std::string_view message) { print(" warning:", 33, message); }
void print_note(std::string_view message) { print("", 36, message); }
void print_transient(std::string_view line) { say(std::string(line), !line.empty()); }

}  // namespace pj::cli
