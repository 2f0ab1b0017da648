// The kernels that look each row's text up in a table.
#pragma once

#include "codegen/emit/kernel_args.hpp"

namespace pj {

Overread emit_hash_set(Emitter& code, const Kernel& kernel);
Overread emit_answer_cache(Emitter& code, const Kernel& kernel);

}  // namespace pj
