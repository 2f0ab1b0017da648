// A bar on the terminal, for runs that take long enough to wonder.
#pragma once

#include <chrono>
#include <cstdint>

namespace pj::cli {

class Progress {
 public:
  // A total of 0 is unknown.
  Progress(bool is_wanted, int64_t total_bytes);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { hide(); }

  void show(int64_t bytes, int64_t rows, int64_t matches);
  void hide();

 private:
  bool is_wanted_;
  bool is_shown_ = false;
  int64_t total_bytes_;
  std::chrono::steady_clock::time_point next_;
};

}  // namespace pj::cli
