// Every rule for when to compile.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>

#include "engine/plan/compiled_plan.hpp"

namespace pj {

// Whether and when one program is compiled. Threads share it.
class Tiering {
 public:
  // `roots` are all that the program may be asked for, and `usual_root` is what it mostly is.
  Tiering(predjit_tier tier, const std::vector<Node>& roots, Node usual_root);

  // Whether the program is small enough to compile, whatever its tier.
  [[nodiscard]] bool fits() const { return fits_; }
  [[nodiscard]] bool may_compile() const { return may_compile_; }
  [[nodiscard]] CompileBudget budget() const;

  // Whether to compile now, given that interpreting would take about this much longer.
  [[nodiscard]] bool should_compile(double nanoseconds_ahead) const;
  static bool should_compile(const DeferredKernel& kernel);

  void note_interpreted(double nanoseconds);

  // Calls `generate`, which starts LLVM, unless the program has to stay with the interpreter. Where
  // the interpreter may answer in its place, an error only ends all compiling.
  void try_compiling(const std::function<void()>& generate);

 private:
  predjit_tier tier_;
  double compile_nanoseconds_;
  bool fits_;
  std::atomic<bool> may_compile_;
  std::atomic<bool> is_compiling_ = false;
  std::atomic<int64_t> interpreted_ = 0;  // nanoseconds
};

// LLVM ends the process when an allocation fails, so it is started only with ample room.
void require_room_for_llvm();

// How fast one evaluator finds the interpreter, and so whether its rows to come repay compiling.
class InterpreterMeter {
 public:
  // While it interprets a batch, an evaluator asks again after this many rows.
  static constexpr int64_t rows_between_decisions = 256;

  explicit InterpreterMeter(Tiering& tiering) : tiering_(tiering) {}
  InterpreterMeter(const InterpreterMeter&) = delete;
  InterpreterMeter& operator=(const InterpreterMeter&) = delete;
  ~InterpreterMeter() { tiering_.note_interpreted(unreported_); }

  void note_rows(int64_t rows, std::chrono::duration<double, std::nano> spent);
  // A single row is too quick to time, so its cost is estimated.
  void note_row(Node root, size_t node_count);

  [[nodiscard]] bool should_compile(int64_t rows_ahead) const;

 private:
  void note(double nanoseconds);

  Tiering& tiering_;
  double nanoseconds_per_row_ = 0;
  double last_measured_ = 0;
  double unreported_ = 0;
};

}  // namespace pj
