// One run of a leaf's steps on the rows in hand. A step asks for its arguments, for the rows in
// which it needs them. A kernel computes all rows even so, and the other steps only those.
#pragma once

#include <span>

#include "engine/executor/workspace.hpp"

namespace pj {

// That of a value which is held in lanes.
constexpr pj_kind kind_of(Type type) {
  return type == Type::Cell ? PJ_TEXT : static_cast<pj_kind>(type);
}

class StepRun {
 public:
  // `overread` is the most of any of the kernels. Every text has room for it.
  StepRun(Workspace& workspace, std::span<const Step> steps, const RowsInHand& rows,
          const RowSet& selected, Overread overread);

  // The result of the last step, which lasts until another leaf runs.
  Slot& run() { return evaluate(static_cast<uint32_t>(steps_.size() - 1), selected_); }

 private:
  // For the items of some lists, as other rows within the same run.
  StepRun(const StepRun& outer, const RowsInHand& rows, const RowSet& selected)
      : workspace_(outer.workspace_),
        memory_(outer.memory_),
        steps_(outer.steps_),
        rows_(rows),
        selected_(selected),
        overread_(outer.overread_) {}

  Slot& evaluate(uint32_t place, const RowSet& wanted);
  Slot& argument(const Step& step, size_t index, const RowSet& wanted) {
    return evaluate(step.arguments[index], wanted);
  }

  // step_run.cpp
  void fix(const Step& step, Slot& slot) const;
  void take_what_follows(Node after, Slot& slot) const;
  void take_places(Node index_of, Slot& slot) const;
  void run_kernel(const Step& step, const RowSet& wanted, Slot& slot);
  void search(const Step& step, const RowSet& wanted, Slot& slot);

  // logic.cpp
  void watch(const Step& step, const RowSet& wanted, Slot& slot);
  void combine(const Step& step, const RowSet& wanted, Slot& slot);
  void join(const Step& step, const RowSet& wanted, Slot& slot);
  void choose(const Step& step, const RowSet& wanted, Slot& slot);
  void copy(const Step& step, size_t index, const RowSet& rows, Slot& slot);

  // json.cpp
  void shred(const Step& step, const RowSet& wanted, Slot& slot);
  void read_field(const Step& step, const RowSet& wanted, Slot& slot);
  const KernelResult& run_on_items(const Step& step, int count);
  void test_items(const Step& step, const RowSet& wanted, Slot& slot);

  // calls.cpp
  void begin_writing(Slot& slot) const;
  void write(const pj_value& value, pj_kind kind, int row, Slot& slot);
  const char* with_room(pj_text text);
  void read_column(const Step& step, const RowSet& wanted, Slot& slot);
  // Its arguments have been evaluated, and the slot has no bit set for these rows.
  void call(const Step& step, const RowSet& rows, Slot& slot);

  Workspace& workspace_;
  WorkingMemory& memory_;
  std::span<const Step> steps_;
  const RowsInHand& rows_;
  const RowSet& selected_;
  Overread overread_;
};

}  // namespace pj
