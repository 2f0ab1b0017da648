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
    const RowsInHand rows(chunk, nullptr);
    const Slot* texts = adjacent_rows(rows, kernel().native.overread);
    if (texts == nullptr) return false;
    auto* matches = new (workspace_.memory->scratch()) BufferMatches;
    KernelArgs args{.inputs = &texts->input,
                    .rows = rows.padded_count,
                    .constants = kernel().constants.get(),
                    .scratch = matches};
    kernel().native.run(&args);
    if (matches->count < 0) {
      backoff_.back_off();
      return false;
    }
    matches->mark_rows(workspace_.cpu, args.inputs[0], static_cast<int>(args.rows), result);
    result.null = selection.rows - *args.inputs[0].valid;
    result.undecided = (result.undecided | texts->bits.undecided) - result.null;
    return true;
  }
};

}  // namespace

std::unique_ptr<NodeState> make_substring_by_buffer(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<SubstringByBufferState>(node, workspace);
}

}  // namespace pj
