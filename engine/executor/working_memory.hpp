// The buffers that kernels and steps work in. They hold nothing from one leaf of a plan to the
// next.
#pragma once

#include <memory>
#include <vector>

#include "engine/executor/inputs/slot.hpp"

namespace pj {

class WorkingMemory {
 public:
  struct GiveBack {
    void operator()(WorkingMemory* memory) const;
  };
  using Handle = std::unique_ptr<WorkingMemory, GiveBack>;

  // One that an earlier evaluator has left, if there is one: touching fresh pages would cost more
  // than a first small batch does.
  static Handle take();

  Slot& slot(size_t index) { return *slots_[index]; }
  void provide_slots(size_t count) {
    while (slots_.size() < count) slots_.push_back(std::make_unique<Slot>());
  }
  [[nodiscard]] void* scratch() const { return scratch_.get(); }

  std::vector<KernelInput> inputs;  // of the kernel that is about to run

 private:
  WorkingMemory();

  std::vector<std::unique_ptr<Slot>> slots_;
  std::unique_ptr<uint64_t[]> scratch_;
};

}  // namespace pj
