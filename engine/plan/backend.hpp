// What the engine asks of a code generator.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "engine/plan/kernel_call.hpp"
#include "engine/plan/plan.hpp"

namespace pj {

// Native code for a plan, freed with this object.
struct Code {
  virtual ~Code() = default;

  std::vector<RowFunction*> row_functions;
  size_t bytes = 0;
};

// The nanoseconds for each row that a node adds to a Vector kernel that has its arguments, or a
// negative number if it has no vector form.
double vector_cost(Node node);

// Whether a ShortForms kernel is worth trying before the Vector kernel of this test.
bool has_short_forms(Node test);

// Null if none was built.
const NativeKernel* find_prebuilt(const Signature& signature, Cpu cpu);

// Compiles the row functions, and fills in the kernels that are not prebuilt. Throws
// PREDJIT_JIT_UNAVAILABLE where executable memory is refused, and PREDJIT_LIMIT_EXCEEDED past the
// plan's budget.
std::unique_ptr<Code> generate_code(Plan& plan, const Options& options);

// With the prebuilt kernels too.
std::string list_code(const Plan& plan, const Options& options, predjit_listing listing);

}  // namespace pj
