// A Vector kernel that reads only the commonest forms of a number, date or version.
#include "engine/executor/nodes/fast_path.hpp"

namespace pj {
namespace {

class ShortFormsState final : public FastPathState {
 public:
  using FastPathState::FastPathState;

 private:
  bool attempt(const Chunk& chunk, Selection selection, KernelResult& result) override {
    run_kernel(chunk, selection, kernel().inputs, node_.cost, nullptr, result);
    return true;
  }

  void review(const Chunk& /*chunk*/, Selection given, Selection left,
              const Outcome& /*outcome*/) override {
    // This costs about half of what the child does, and gathering a row as much as the child.
    constexpr int rows_for_each_left = 4;
    if (left.count * rows_for_each_left > given.count) backoff_.back_off();
  }
};

}  // namespace

std::unique_ptr<NodeState> make_short_forms(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<ShortFormsState>(node, workspace);
}

}  // namespace pj
