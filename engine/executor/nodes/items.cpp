// Tests the items of all of a chunk's lists as one column, and then asks of each row whether any of
// its own passed.
#include <algorithm>
#include "engine/executor/inputs/list_offsets.hpp"
#include "engine/executor/nodes/inner_column.hpp"

namespace pj {
namespace {

// Whether any of the bits [begin, end) is set. The words are followed by a spare one.
bool any_bit(const uint64_t* words, uint64_t begin, uint64_t end) {
  constexpr uint64_t bits_in_a_load = 56;
  const auto bits_at = [&](uint64_t count) {
    const char* bytes = reinterpret_cast<const char*>(words);
    return load<uint64_t>(bytes + begin / 8, 0) >> (begin & 7) & ((uint64_t{1} << count) - 1);
  };
  for (; end - begin > bits_in_a_load; begin += bits_in_a_load) {
    if (bits_at(bits_in_a_load) != 0) return true;
  }
  return bits_at(end - begin) != 0;
}

bool leads_to_pointers(const pj_column& column) {
  return has_pointers(column.encoding.layout) ||
         std::any_of(column.children, column.children + column.child_count, leads_to_pointers);
}

class ItemsState final : public NodeState {
 public:
  using NodeState::NodeState;

 private:
  Outcome decide(const Chunk& chunk, Selection selection) override {
    Outcome outcome;
    RowSet valid;
    const pj_column& column = resolve(node_.column, chunk, valid);
    const bool is_sparse = selection.count * cost_by_row(node_) < chunk.count * node_.cost;
    const bool may_stray = chunk.selection != nullptr && chunk.selection->count() < chunk.count &&
                           leads_to_pointers(column);
    if (is_sparse || may_stray ||
        !read_list_offsets(column, chunk, workspace_.cpu, offsets_.data())) {
      leave_to_interpreter(chunk, selection.rows, outcome);
      return outcome;
    }

    const int64_t begin = offsets_[0];
    const int64_t end = offsets_[chunk.count];
    passed_.resize((end - begin) / 64 + RowSet::word_count + 1);
    test_rows(*children_[0], column.children[0], begin, end,
              [&](int64_t first, const Outcome& tested) {
                std::ranges::copy(tested.yes.words, &passed_[(first - begin) / 64]);
              });
    RowBytes found{};
    call_for(workspace_.cpu, [&found, begin, starts = offsets_.data(), words = passed_.data(),
                              count = chunk.count]() PJ_ALWAYS_INLINE {
      for (int row = 0; row < count; row++)
        found[row] = any_bit(words, starts[row] - begin, starts[row + 1] - begin) ? 1 : 0;
    });
    outcome.yes = selection.rows & valid & rows_with(found, 1);
    outcome.no = selection.rows - outcome.yes;
    return outcome;
  }

  std::vector<int64_t> offsets_ = std::vector<int64_t>(chunk_rows + 1);
  std::vector<uint64_t> passed_;  // a bit for each item
};

}  // namespace

std::unique_ptr<NodeState> make_items(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<ItemsState>(node, workspace);
}

}  // namespace pj
