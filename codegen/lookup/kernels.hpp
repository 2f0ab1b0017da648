// The kernels that look each row's text up in a table.
#pragma once

#include "codegen/emit/kernel_args.hpp"

namespace pj {

Overread emit_hash_set(Emitter& code, const Signature& signature);
Overread emit_answer_cache(Emitter& code, const Signature& signature);

}  // namespace pj
