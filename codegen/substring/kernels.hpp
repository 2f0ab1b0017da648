// The kernels that search for one needle.
#pragma once

#include "codegen/emit/kernel_args.hpp"

namespace pj {

Overread emit_substring_by_row(Emitter& code, const Signature& signature);
Overread emit_substring_by_buffer(Emitter& code, const Signature& signature);

}  // namespace pj
