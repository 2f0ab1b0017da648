// Every rule for when to plan and when to compile. Each goes by rows: those that a program has been
// given, and those that are known to come. It waits until they would have repaid the work, which
// costs at most twice the better choice.
#pragma once

#include <functional>

#include "engine/plan/compiled_plan.hpp"

namespace pj::tiering {

constexpr int64_t never = INT64_MAX;

// Past these sizes LLVM would take seconds, or too much stack.
constexpr CompileBudget budget{.grammar_size = 1500, .instructions = 30'000};
bool is_small_enough(Node root);
bool is_small_enough(const Plan& fused);

// A new value of a parameter never compiles.
bool may_compile(predjit_tier tier, bool has_parameters);

// From how many rows the interpreter gives way to a plan.
int64_t rows_to_plan(predjit_tier tier);

// From how many rows it is worth asking what compiling would save, and from how many that repays
// it.
int64_t rows_to_consider_compiling(predjit_tier tier, const Plan& prebuilt);
int64_t rows_to_compile(predjit_tier tier, const Plan& prebuilt, const Plan& fused);

// Calls `generate`, which may start LLVM. It hides a failure where what is prebuilt may
// answer instead.
void try_compiling(predjit_tier tier, const std::function<void()>& generate);

// LLVM ends the process when an allocation fails, so it is started only with ample room.
void require_room_for_llvm();

}  // namespace pj::tiering
