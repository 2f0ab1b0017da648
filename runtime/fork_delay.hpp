// A child of fork has only the thread that forked, so a lock that another thread held would stay
// locked for ever. Code that takes a lock of this library, LLVM or RE2, or builds a static, holds a
// ForkDelay first, and fork waits until there is none.
#pragma once

namespace pj {

// Any number of threads may hold one, and they nest.
class ForkDelay {
 public:
  ForkDelay();
  ForkDelay(const ForkDelay&) = delete;
  ForkDelay& operator=(const ForkDelay&) = delete;
  ~ForkDelay();
};

}  // namespace pj
