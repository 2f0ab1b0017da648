// One search through the bytes of all the rows of a chunk, for a set of needles.
#include "engine/executor/nodes/fast_path.hpp"
#include "engine/matchers/literals/literal_set.hpp"

namespace pj {
namespace {

class AnySubstringState final : public FastPathState {
 public:
  using FastPathState::FastPathState;

 private:
  bool attempt(const Chunk& chunk, Selection selection, KernelResult& result) override {
    // It reads every row, at about a quarter of the cost of reading one alone.
    if (4 * selection.count < chunk.count) return false;
    const Slot* texts = adjacent_rows({chunk, nullptr}, {.after = literals::LiteralSet::overread});
    if (texts == nullptr) return false;
    const KernelInput& input = texts->input;
    const auto* needles = static_cast<const literals::LiteralSet*>(node_.expression->site.data);
    // Arrow only recommends alignment.
    const bool is_aligned = reinterpret_cast<uintptr_t>(input.values) % alignof(int32_t) == 0;
    if (!is_aligned ||
        !needles->find_in_rows(input.bytes, static_cast<const int32_t*>(input.values),
                               result.truth.words.data(), chunk.count)) {
      backoff_.back_off();
      return false;
    }
    result.null = selection.rows - *input.valid;
    result.undecided = texts->bits.undecided;
    return true;
  }
};

}  // namespace

std::unique_ptr<NodeState> make_any_substring(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<AnySubstringState>(node, workspace);
}

}  // namespace pj
