// The kernels that search for one constant needle.
#pragma once

#include "codegen/emit/kernel_args.hpp"

namespace pj {

Overread emit_substring_by_row(Emitter& code, const Kernel& kernel);
Overread emit_substring_by_buffer(Emitter& code, const Kernel& kernel);

}  // namespace pj
