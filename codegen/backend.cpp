// Puts the kernels and row functions of a plan into one module.
#include "engine/plan/backend.hpp"

#include "codegen/lookup/kernels.hpp"
#include "codegen/row/row_function.hpp"
#include "codegen/substring/kernels.hpp"
#include "codegen/vector/kernels.hpp"
#include "engine/plan/printer.hpp"

namespace pj {
namespace {

struct NativeCode final : Code {
  std::unique_ptr<LoadedCode> loaded;
};

struct Emitted {
  std::vector<std::string> functions;  // the kernels, then the row functions
  std::vector<Overread> overreads;
};

Overread emit_kernel(Emitter& code, const Kernel& kernel, const Options& options) {
  switch (kernel.kind) {
    case PlanNode::Kind::Vector:
      return emit_vector(code, kernel, options);
    case PlanNode::Kind::ShortForms:
      return emit_short_forms(code, kernel, options);
    case PlanNode::Kind::AnswerCache:
      return emit_answer_cache(code, kernel);
    case PlanNode::Kind::SubstringByRow:
      return emit_substring_by_row(code, kernel);
    case PlanNode::Kind::SubstringByBuffer:
      return emit_substring_by_buffer(code, kernel);
    default:
      return emit_hash_set(code, kernel);
  }
}

Emitted emit_plan(Module& module, const Plan& plan, const Options& options) {
  Emitted emitted;
  for (const Kernel& kernel : plan.kernels) {
    if (kernel.is_deferred) continue;
    emitted.functions.push_back(name_of(kernel.kind) + std::to_string(emitted.functions.size()));
    Emitter code(module, emitted.functions.back(), nothing, {pointer});
    emitted.overreads.push_back(emit_kernel(code, kernel, options));
    code.finish();
  }
  for (const RowFunctionPlan& function : plan.row_functions) {
    emitted.functions.push_back("Row" + std::to_string(emitted.functions.size()));
    emit_row_function(module, emitted.functions.back(), function, options);
  }
  return emitted;
}

}  // namespace

std::unique_ptr<Code> generate_code(const Plan& plan, const Options& options) {
  Module module(target_for(options.cpu), plan.budget.instructions);
  const Emitted emitted = emit_plan(module, plan, options);
  auto code = std::make_unique<NativeCode>();
  code->loaded = module.load(emitted.functions);
  code->bytes = code->loaded->bytes;
  const std::vector<void*>& addresses = code->loaded->addresses;
  size_t next = 0;
  for (const Kernel& kernel : plan.kernels) {
    NativeKernel& compiled = code->kernels.emplace_back();
    if (kernel.is_deferred) continue;
    compiled = {reinterpret_cast<decltype(NativeKernel::run)>(addresses[next]),
                emitted.overreads[next]};
    next++;
  }
  for (; next < addresses.size(); next++)
    code->row_functions.push_back(reinterpret_cast<RowFunction*>(addresses[next]));
  return code;
}

std::string list_code(const Plan& plan, const Options& options, predjit_listing listing) {
  Module module(target_for(options.cpu), plan.budget.instructions);
  emit_plan(module, plan, options);
  return listing == PREDJIT_LISTING_LLVM ? module.list_ir() : module.list_assembly();
}

}  // namespace pj
