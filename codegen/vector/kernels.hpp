// The kernels that have a row in each lane.
#pragma once

#include "codegen/emit/kernel_args.hpp"

namespace pj {

Overread emit_vector(Emitter& code, const Kernel& kernel, const Options& options);
Overread emit_short_forms(Emitter& code, const Kernel& kernel, const Options& options);

}  // namespace pj
