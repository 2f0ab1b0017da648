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
  // For fewer rows than this, setting a kernel up costs more than the row function.
  static constexpr int least_kernel_rows = 8;

  // Fills an empty result. False if the fast path does not suit this chunk.
  virtual bool attempt(const Chunk& chunk, Selection selection, KernelResult& result) = 0;

  // Follows an attempt that left some rows, once they have their answers in `outcome`.
  virtual void review(const Chunk& /*chunk*/, Selection /*given*/, Selection /*left*/,
                      const Outcome& /*outcome*/) {}

  Backoff backoff_{chunks_between_tries};

 private:
  Outcome decide(const Chunk& chunk, Selection selection) final;
  Outcome leave_to_child(const Chunk& chunk, Selection selection);
};

}  // namespace pj
