// What the nodes of a plan share while one thread runs it.
#pragma once

#include "engine/base/backoff.hpp"
#include "engine/executor/inputs/kernel_inputs.hpp"
#include "engine/executor/working_memory.hpp"
#include "engine/interpreter/interpreter.hpp"
#include "engine/plan/compiled_plan.hpp"

namespace pj {

struct FixedValue {
  pj_value value{};
  bool has_failed = false;
  Invariant invariant;
};

// What a step has learned of the data.
struct Learned {
  virtual ~Learned() = default;
};

struct StepState {
  static constexpr int chunks_between_tries = 32;

  Backoff kernel_backoff{chunks_between_tries};

  // The arguments make it on the first call.
  template <typename State>
  State& learned(auto&... arguments) {
    if (!learned_) learned_ = std::make_unique<State>(arguments...);
    return static_cast<State&>(*learned_);
  }

 private:
  std::unique_ptr<Learned> learned_;
};

struct Workspace {
  Workspace(const CompiledPlan& compiled, pj_context& context, const Options& options);

  Interpreter& interpreter() {
    return interpreter_ ? *interpreter_ : interpreter_.emplace(compiled.plan.id_count, context);
  }

  [[nodiscard]] Overread allowed(Overread overread) const {
    overread.needs_copies = forbids_overread;
    return overread;
  }

  const CompiledPlan& compiled;
  pj_context& context;
  Cpu cpu;
  bool forbids_overread;
  // What these two hold outlives a row: for as long as `now` stays, and while a leaf's steps run.
  Context fixed_context;
  Context step_context;
  WorkingMemory::Handle memory = WorkingMemory::take();
  std::vector<RowCounts> counts;  // for each node and step
  std::vector<StepState> steps;   // at the same places
  std::vector<FixedValue> fixed;
  int64_t batch_serial = 0;
  int64_t batch_rows = 0;

 private:
  std::optional<Interpreter> interpreter_;
};

}  // namespace pj
