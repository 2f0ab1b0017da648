#include "integrations/python/native/slices.hpp"

#include <algorithm>

namespace pj::python {
namespace {

constexpr std::chrono::duration<double> time_for_a_piece{0.2};
// So that the masks of the pieces join at whole words.
constexpr int64_t row_multiple = 64;

}  // namespace

std::optional<std::span<const ArrowArray>> Slices::next() {
  if (piece_rows_ > 0) {
    const auto spent = std::max<Clock::duration>(Clock::now() - given_at_, Clock::duration(1000));
    const double rows = static_cast<double>(piece_rows_) * (time_for_a_piece / spent);
    most_rows_ = (static_cast<int64_t>(rows) / row_multiple + 1) * row_multiple;
  }
  if (unread_.empty()) {
    if (input_.is_finished()) return std::nullopt;
    unread_ = input_.read();
  }
  piece_.clear();
  piece_rows_ = 0;
  while (!unread_.empty()) {
    const ArrowArray& batch = unread_.front();
    const int64_t left = batch.length - first_unread_row_;
    if (!piece_.empty() && left > most_rows_ - piece_rows_) break;
    ArrowArray& slice = piece_.emplace_back(batch);
    slice.offset += first_unread_row_;
    slice.length = std::min(left, most_rows_);
    if (slice.length != batch.length && slice.null_count != 0) slice.null_count = -1;
    piece_rows_ += slice.length;
    first_unread_row_ += slice.length;
    if (first_unread_row_ < batch.length) break;
    unread_ = unread_.subspan(1);
    first_unread_row_ = 0;
  }
  given_at_ = Clock::now();
  return piece_;
}

int64_t Slices::rows_to_follow() const {
  int64_t rows = (input_.is_finished() ? 0 : Input::rows_read_ahead) - first_unread_row_;
  for (const ArrowArray& batch : unread_) rows += std::max<int64_t>(0, batch.length);
  return rows;
}

bool Slices::is_time_to_pause() {
  if (given_at_ - paused_at_ < time_for_a_piece / 2) return false;
  paused_at_ = given_at_;
  return true;
}

}  // namespace pj::python
