// A kernel that follows a quicker one takes most of the time to compile, and much data never needs
// it. In the auto tier the row function stands in for it until that has cost as much as compiling.
#pragma once

#include <atomic>

#include "engine/plan/backend.hpp"

namespace pj {

// Any number of threads may share one.
class DeferredKernel {
 public:
  // About what its code will take, for the cache.
  static constexpr size_t expected_bytes = 24 << 10;

  // Null if the row function is to take `rows`.
  const NativeKernel* get(const Kernel& kernel, const Options& options, int rows);

  [[nodiscard]] double compile_seconds() const { return ready_ != nullptr ? compile_seconds_ : 0; }

 private:
  std::atomic<const NativeKernel*> ready_ = nullptr;
  std::atomic<int64_t> rows_without_ = 0;
  std::atomic<bool> is_claimed_ = false;  // by the one thread that sets the members below
  std::unique_ptr<Code> code_;
  double compile_seconds_ = 0;
};

}  // namespace pj
