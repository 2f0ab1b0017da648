// One search through the bytes of all the rows of a chunk, for a needle that is rare in them.
#include "engine/executor/nodes/fast_path.hpp"
#include "engine/plan/buffer_matches.hpp"

namespace pj {
namespace {

class SubstringByBufferState final : public FastPathState {
 public:
  using FastPathState::FastPathState;

 private:
  bool attempt(const Chunk& chunk, Selection selection, KernelResult& result) override {
    if (2 * selection.count < chunk.count) return false;
    const NativeKernel& kernel = workspace_.compiled.code->kernels[node_.kernel];
    auto* matches = new (workspace_.scratch.get()) BufferMatches;
    KernelArgs args{.scratch = matches};
    const std::optional<RowSet> unsafe_to_read =
        workspace_.inputs.present_adjacent(node_.column, chunk, kernel.overread, args);
    if (!unsafe_to_read) return false;
    kernel.run(&args);
    if (matches->count < 0) {
      backoff_.back_off();
      return false;
    }
    matches->mark_rows(workspace_.cpu, args.inputs[0], static_cast<int>(args.rows), result);
    result.null = selection.rows - *args.inputs[0].valid;
    result.undecided = (result.undecided | *unsafe_to_read) - result.null;
    return true;
  }
};

}  // namespace

std::unique_ptr<NodeState> make_substring_by_buffer(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<SubstringByBufferState>(node, workspace);
}

}  // namespace pj
