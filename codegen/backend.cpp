// Puts the stages and row functions of a plan into one module.
#include "engine/plan/backend.hpp"

#include "codegen/emit/kernel_args.hpp"
#include "codegen/row/row_function.hpp"

namespace pj {
namespace {

struct NativeCode final : Code {
  std::unique_ptr<LoadedCode> loaded;
};

struct Emitted {
  std::vector<std::string> functions;  // the stages, then the row functions
  std::vector<Reach> reaches;
};

Reach emit_stage(Emitter& code, const Stage& stage, const Options& options) {
  switch (stage.kind) {
    case Stage::Kind::Lanes:
      return emit_lanes(code, stage, options);
    case Stage::Kind::Screen:
      return emit_screen(code, stage, options);
    case Stage::Kind::Recall:
      return emit_recall(code, stage);
    case Stage::Kind::Search:
      return emit_search(code, stage);
    case Stage::Kind::Scan:
      return emit_scan(code, stage);
    default:
      return emit_lookup(code, stage);
  }
}

Emitted emit_plan(Module& module, const Plan& plan, const Options& options) {
  Emitted emitted;
  for (const Stage& stage : plan.stages) {
    if (stage.is_deferred) continue;
    constexpr std::array kinds{"lanes", "screen", "search", "scan", "lookup", "recall"};
    const std::string& name = emitted.functions.emplace_back(
        kinds.at(static_cast<size_t>(stage.kind)) + std::to_string(emitted.functions.size()));
    Emitter code(module.get(), module.target(), name, 1, Emitter::Returns::Nothing);
    emitted.reaches.push_back(emit_stage(code, stage, options));
    code.finish();
  }
  for (const RowFunctionPlan& function : plan.row_functions) {
    emitted.functions.push_back("row" + std::to_string(emitted.functions.size()));
    emit_row_function(module, emitted.functions.back(), function, options);
  }
  return emitted;
}

}  // namespace

std::unique_ptr<Code> generate_code(const Plan& plan, const Options& options) {
  Module module(target_for(options.cpu));
  const Emitted emitted = emit_plan(module, plan, options);
  auto code = std::make_unique<NativeCode>();
  code->loaded = module.load(emitted.functions);
  code->bytes = code->loaded->bytes;
  const std::vector<void*>& addresses = code->loaded->addresses;
  size_t next = 0;
  for (const Stage& stage : plan.stages) {
    CompiledStage& compiled = code->stages.emplace_back();
    if (stage.is_deferred) continue;
    compiled = {reinterpret_cast<decltype(CompiledStage::run)>(addresses[next]),
                emitted.reaches[next]};
    next++;
  }
  for (; next < addresses.size(); next++)
    code->row_functions.push_back(reinterpret_cast<RowFunction*>(addresses[next]));
  return code;
}

std::string list_code(const Plan& plan, const Options& options, predjit_listing listing) {
  Module module(target_for(options.cpu));
  emit_plan(module, plan, options);
  return listing == PREDJIT_LISTING_LLVM ? module.list_ir() : module.list_assembly();
}

}  // namespace pj
