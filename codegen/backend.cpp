// Puts the kernels and row functions of a plan into one module.
#include "engine/plan/backend.hpp"

#include "codegen/prebuilt/kernels.hpp"
#include "codegen/row/row_function.hpp"
#include "codegen/vector/kernels.hpp"

namespace pj {
namespace {

struct NativeCode final : Code {
  std::unique_ptr<LoadedCode> loaded;
};

// Returns the names of the kernels, then those of the row functions.
std::vector<std::string> emit_plan(Module& module, const Plan& plan, const Options& options,
                                   bool with_prebuilt, std::vector<Overread>& overreads) {
  std::vector<std::string> names;
  for (const Kernel& kernel : plan.kernels) {
    if (kernel.is_prebuilt() && !with_prebuilt) continue;
    names.push_back(name_of(kernel.signature) + std::to_string(names.size()));
    Emitter code(module, names.back(), nothing, {pointer});
    overreads.push_back(kernel.is_prebuilt() ? emit_prebuilt(code, kernel.signature)
                        : kernel.signature.kind == KernelKind::ShortForms
                            ? emit_short_forms(code, kernel, options)
                            : emit_vector(code, kernel, options));
    code.finish();
  }
  for (const RowFunctionPlan& function : plan.row_functions) {
    names.push_back("Row" + std::to_string(names.size()));
    emit_row_function(module, names.back(), function, options);
  }
  return names;
}

size_t most_instructions(const Plan& plan) {
  return plan.budget ? plan.budget->instructions : SIZE_MAX;
}

}  // namespace

std::unique_ptr<Code> generate_code(Plan& plan, const Options& options) {
  Module module(target_for(options.cpu), most_instructions(plan));
  std::vector<Overread> overreads;
  auto code = std::make_unique<NativeCode>();
  code->loaded = module.load(emit_plan(module, plan, options, false, overreads));
  code->bytes = code->loaded->bytes;
  const std::vector<void*>& addresses = code->loaded->addresses;
  size_t next = 0;
  for (Kernel& kernel : plan.kernels) {
    if (kernel.is_prebuilt()) continue;
    kernel.native = {reinterpret_cast<decltype(NativeKernel::run)>(addresses[next]),
                     overreads[next]};
    next++;
  }
  for (; next < addresses.size(); next++)
    code->row_functions.push_back(reinterpret_cast<RowFunction*>(addresses[next]));
  return code;
}

std::string list_code(const Plan& plan, const Options& options, predjit_listing listing) {
  Module module(target_for(options.cpu), most_instructions(plan));
  std::vector<Overread> overreads;
  emit_plan(module, plan, options, true, overreads);
  return listing == PREDJIT_LISTING_LLVM ? module.list_ir() : module.list_assembly();
}

}  // namespace pj
