// A node that tries a way which suits only some data, and leaves the other rows to its child.
#pragma once

#include "engine/base/backoff.hpp"
#include "engine/executor/node_state.hpp"

namespace pj {

class FastPathState : public NodeState {
 public:
  using NodeState::NodeState;

 protected:
  static constexpr int chunks_between_tries = 32;
  // For fewer rows than this, setting a kernel up costs more than the interpreter.
  static constexpr int least_kernel_rows = 8;

  // Fills an empty result. False if the fast path does not suit this chunk.
  virtual bool attempt(const Chunk& chunk, Selection selection, KernelResult& result) = 0;

  // Follows an attempt that left some rows, once they have their answers in `outcome`.
  virtual void review(const Chunk& /*chunk*/, Selection /*given*/, Selection /*left*/,
                      const Outcome& /*outcome*/) {}

  // Runs the node's kernel on these columns. `cost` is as for take_in_hand().
  void run_kernel(const Chunk& chunk, Selection selection, std::span<const KernelOperand> columns,
                  double cost, const void* constants, KernelResult& result);

  // The node's column, as present_adjacent() has it; or null.
  const Slot* adjacent_rows(const RowsInHand& rows, Overread overread);

  [[nodiscard]] const Kernel& kernel() const {
    return workspace_.compiled.plan.kernels[node_.kernel];
  }

  Backoff backoff_{chunks_between_tries};

 private:
  Outcome decide(const Chunk& chunk, Selection selection) final;
  Outcome leave_to_child(const Chunk& chunk, Selection selection);
};

}  // namespace pj
