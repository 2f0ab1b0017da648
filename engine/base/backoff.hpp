// Whether a fast path pays depends on the data, which seldom changes from one batch to the next. So
// after a try that did not pay, its user goes without it for a while.
#pragma once

namespace pj {

class Backoff {
 public:
  explicit Backoff(int turns_to_skip) : turns_to_skip_(turns_to_skip) {}

  // Takes a turn, and says whether to try the fast path in it.
  bool allows_try() {
    if (turns_left_ == 0) return true;
    turns_left_--;
    return false;
  }

  void back_off() { turns_left_ = turns_to_skip_; }

 private:
  int turns_to_skip_;
  int turns_left_ = 0;
};

}  // namespace pj
