// An input in pieces that each take a fraction of a second, so that Ctrl-C can stop a long call.
#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <vector>

#include "integrations/python/native/input.hpp"

namespace pj::python {

class Slices {
 public:
  explicit Slices(Input& input) : input_(input) {}

  // Valid until the next call, which tells from the time between them how many rows to give.
  std::optional<std::span<const ArrowArray>> next();
  [[nodiscard]] int64_t rows_to_follow() const;
  // Taking Python's lock may mean a wait, so it is not done after each piece.
  bool is_time_to_pause();

 private:
  using Clock = std::chrono::steady_clock;

  Input& input_;
  std::span<const ArrowArray> unread_;
  int64_t first_unread_row_ = 0;  // of the first of those
  std::vector<ArrowArray> piece_;
  int64_t piece_rows_ = 0;
  int64_t most_rows_ = 16'384;
  Clock::time_point given_at_;
  Clock::time_point paused_at_ = Clock::now();
};

}  // namespace pj::python
