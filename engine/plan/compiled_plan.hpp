// A plan with its native code. Any number of threads may share one.
#pragma once

#include <atomic>

#include "engine/plan/backend.hpp"

namespace pj {

// A kernel behind a fast path takes most of the time to compile, and much data never needs it. So
// it may be compiled later. Until then the row function stands in for it.
struct DeferredKernel {
  std::atomic<const NativeKernel*> ready = nullptr;
  std::atomic<int64_t> rows_without = 0;
  std::atomic<bool> is_claimed = false;  // by the one thread that sets the members below
  std::unique_ptr<Code> code;
  double compile_seconds = 0;
};

struct CompiledPlan {
  Plan plan;
  std::unique_ptr<Code> code;
  std::vector<pj_site> sites;
  mutable std::vector<DeferredKernel> deferred;  // for each kernel
  double first_compile_seconds = 0;

  // Null while the kernel is deferred, and then `rows` count as having gone without it.
  [[nodiscard]] const NativeKernel* kernel_for(size_t index, int rows) const {
    if (!plan.kernels[index].is_deferred) return &code->kernels[index];
    const NativeKernel* ready = deferred[index].ready;
    if (ready == nullptr) deferred[index].rows_without += rows;
    return ready;
  }

  [[nodiscard]] double compile_seconds() const;
  [[nodiscard]] size_t bytes() const;
};

}  // namespace pj
