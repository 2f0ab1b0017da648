#include "engine/plan/deferred_stage.hpp"

#include <chrono>

#include "engine/plan/compiled_plan.hpp"
#include "runtime/core/fork_delay.h"

namespace pj {

const NativeKernel* DeferredKernel::get(const Kernel& kernel, const Options& options, int rows) {
  // Compiling takes 10 to 30 ms, and the row function 30 to 60 ns longer than the kernel.
  constexpr int64_t rows_that_repay = 400'000;
  if (const NativeKernel* ready = ready_) return ready;
  if ((rows_without_ += rows) < rows_that_repay) return nullptr;
  const ForkDelay delay;
  if (is_claimed_.exchange(true)) return nullptr;
  const auto start = std::chrono::steady_clock::now();
  Plan plan;
  plan.kernels.emplace_back(kernel).is_deferred = false;
  try {
    require_room_for_llvm();
    code_ = generate_code(plan, options);
  } catch (const Error& error) {
    if (error.code == PREDJIT_INTERNAL_ERROR) throw;
    return nullptr;
  }
  compile_seconds_ =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return ready_ = code_->kernels.data();
}

}  // namespace pj
