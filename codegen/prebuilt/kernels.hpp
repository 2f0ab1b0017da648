// The prebuilt kernels. The JIT's own emitters write them, on an expression that stands for all
// those of one signature.
#pragma once

#include "codegen/emit/kernel_args.hpp"

namespace pj {

// Those that are built. Whatever lacks a kernel gets a loop over its runtime function.
std::vector<Signature> prebuilt_signatures();

Overread emit_prebuilt(Emitter& code, const Signature& signature);

// For a listing.
std::string name_of(const Signature& signature);

}  // namespace pj
