// The tables that generate_kernels.cpp writes, one for each level of processor.
#pragma once

#include <span>

#include "engine/base/cpu.hpp"
#include "engine/plan/kernel_call.hpp"

namespace pj {

struct PrebuiltKernel {
  uint64_t key;  // of its signature. A table is sorted by it.
  NativeKernel native;
};

std::span<const PrebuiltKernel> prebuilt_for_baseline();
std::span<const PrebuiltKernel> prebuilt_for_avx2();
std::span<const PrebuiltKernel> prebuilt_for_avx512();

}  // namespace pj
