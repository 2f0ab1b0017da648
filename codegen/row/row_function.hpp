// Generates a RowFunction: the expression for one row, as straight calls to the runtime, after
// any inline vector test that its plan has.
#pragma once

#include <string>

#include "codegen/jit/session.hpp"
#include "engine/plan/plan.hpp"

namespace pj {

void emit_row_function(Module& module, const std::string& name, const RowFunctionPlan& plan,
                       const Options& options);

}  // namespace pj
