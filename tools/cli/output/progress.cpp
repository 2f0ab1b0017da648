#include "tools/cli/output/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "tools/cli/output/messages.hpp"

namespace pj::cli {
namespace {

constexpr std::chrono::milliseconds first_delay(1000);
constexpr std::chrono::milliseconds delay(100);
constexpr int64_t bar_width = 24;

bool can_redraw() {
  const char* terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && terminal != nullptr && std::string_view(terminal) != "dumb";
}

// A line that wraps cannot be drawn over.
std::string cut_to_terminal(std::string line) {
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 &&
      line.size() >= size.ws_col) {
    line.resize(size.ws_col - 1);
  }
  return line;
}

}  // namespace

Progress::Progress(bool is_wanted, int64_t total_bytes)
    : is_wanted_(is_wanted && can_redraw()),
      total_bytes_(total_bytes),
      next_(std::chrono::steady_clock::now() + first_delay) {}

void Progress::show(int64_t bytes, int64_t rows, int64_t matches) {
  if (!is_wanted_ || std::chrono::steady_clock::now() < next_) return;
  next_ = std::chrono::steady_clock::now() + delay;
  std::string bar = fmt::format("{} MB", bytes / 1'000'000);
  if (total_bytes_ > 0) {
    const int64_t percent = std::min<int64_t>(100, bytes * 100 / total_bytes_);
    bar = fmt::format("[{:<{}}] {:3}%", std::string(percent * bar_width / 100, '#'), bar_width,
                      percent);
  }
  print_transient(cut_to_terminal(fmt::format("{}  {} of {} rows", bar, matches, rows)));
  is_shown_ = true;
}

void Progress::hide() {
  if (std::exchange(is_shown_, false)) print_transient("");
}

}  // namespace pj::cli
