// A regular expression on all the selected rows of a column at once, which lets its automaton work
// on several at a time.
#include "engine/executor/node_state.hpp"
#include "engine/matchers/regex/matcher.hpp"

namespace pj {
namespace {

class RegexState final : public NodeState {
 public:
  using NodeState::NodeState;

 private:
  Outcome decide(const Chunk& chunk, Selection selection) override {
    SelectionVector list;
    list.assign(selection.rows);
    KernelArgs args;
    const RowSet unsafe_to_read =
        list.scatter(workspace_.inputs.present({&node_.column, 1}, chunk, &list, {}, args));
    const KernelInput& input = args.inputs[0];
    std::array<bool, chunk_rows> found;
    const auto* matcher = static_cast<const pattern::Matcher*>(node_.expression->site.data);
    // In parts, to spare the stack.
    constexpr int part_rows = 512;
    std::array<const char*, part_rows> starts;
    std::array<int32_t, part_rows> sizes;
    for (int first = 0; first < list.count; first += part_rows) {
      const int count = std::min(part_rows, list.count - first);
      for (int i = 0; i < count; i++) {
        const std::string_view text = text_at(input, first + i);
        starts[i] = text.data();
        sizes[i] = static_cast<int32_t>(text.size());
      }
      matcher->search_all(starts.data(), sizes.data(), count, &found[first]);
    }
    Outcome outcome;
    for (int i = 0; i < list.count; i++) {
      outcome.yes.words[list.rows[i] / 64] |= uint64_t{found[i]} << list.rows[i] % 64;
    }
    const RowSet decided =
        selection.rows - unsafe_to_read - list.scatter(RowSet::first(list.count) - *input.valid);
    outcome.yes &= decided;
    outcome.no = decided - outcome.yes;
    leave_to_row_function(chunk, unsafe_to_read, outcome);
    return outcome;
  }
};

}  // namespace

std::unique_ptr<NodeState> make_regex(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<RegexState>(node, workspace);
}

}  // namespace pj
