// Tests each entry of a dictionary once for a batch, and then looks up the answer for each row.
#include "engine/executor/nodes/inner_column.hpp"

namespace pj {
namespace {

// The last answer is for an index outside the dictionary, which a null row may well have.
template <typename Index>
void look_up(const pj_column& column, const Chunk& chunk, const std::vector<uint8_t>& answers,
             RowBytes& found) {
  const uint8_t* table = answers.data();
  const uint64_t outside = answers.size() - 1;
  const char* indices = static_cast<const char*>(column.values) + chunk.first * sizeof(Index);
  const int count = chunk.count;
#pragma GCC unroll 8
  for (int row = 0; row < count; row++) {
    found[row] = table[std::min(static_cast<uint64_t>(load<Index>(indices, row)), outside)];
  }
}

void look_up_runs(const pj_column& column, const Chunk& chunk, const std::vector<uint8_t>& answers,
                  RowBytes& found) {
  for (int row = 0; row < chunk.count;) {
    const int64_t entry = pj_column_entry(&column, chunk.first + row);
    const int64_t end = entry < 0 ? chunk.count : pj_column_run_end(&column, entry) - chunk.first;
    const int count = static_cast<int>(std::clamp<int64_t>(end, row + 1, chunk.count)) - row;
    std::fill_n(&found[row], count, entry < 0 ? answers.back() : answers[entry]);
    row += count;
  }
}

auto* look_up_for(const pj_encoding& encoding) {
  if (encoding.has_run_ends) return &look_up_runs;
  switch (encoding.index_layout) {
    case PJ_LAYOUT_INT8:
      return &look_up<int8_t>;
    case PJ_LAYOUT_UINT8:
      return &look_up<uint8_t>;
    case PJ_LAYOUT_INT16:
      return &look_up<int16_t>;
    case PJ_LAYOUT_UINT16:
      return &look_up<uint16_t>;
    case PJ_LAYOUT_INT32:
      return &look_up<int32_t>;
    case PJ_LAYOUT_UINT32:
      return &look_up<uint32_t>;
    default:
      return &look_up<uint64_t>;
  }
}

class DictionaryState final : public NodeState {
 public:
  using NodeState::NodeState;

 private:
  // False if the batch has too few rows to repay it.
  bool test_entries(const pj_column& entries) {
    const double by_entry = static_cast<double>(entries.length) * node_.children[0].cost;
    if (by_entry > static_cast<double>(workspace_.batch_rows) * cost_by_row(node_)) return false;
    answers_.assign(entries.length + 1, answer_null);
    answers_.back() = answer_undecided;
    test_rows(*children_[0], entries, 0, entries.length, [&](int64_t first, const Outcome& tested) {
      uint8_t* answers = &answers_[first];
      tested.yes.for_each([&](int entry) { answers[entry] = answer_yes; });
      tested.no.for_each([&](int entry) { answers[entry] = answer_no; });
      tested.failed.for_each([&](int entry) { answers[entry] = answer_undecided; });
    });
    batch_serial_ = workspace_.batch_serial;
    return true;
  }

  // All null rows have the answer of the first.
  void decide_nulls(const Chunk& chunk, const RowSet& nulls, Outcome& outcome) {
    if (nulls.empty()) return;
    pj_value result;
    if (!run_row(chunk, nulls.lowest(), result)) {
      outcome.failed |= nulls;
    } else if (result.kind == PJ_BOOLEAN) {
      (result.as.integer != 0 ? outcome.yes : outcome.no) |= nulls;
    }
  }

  Outcome decide(const Chunk& chunk, Selection selection) override {
    Outcome outcome;
    RowSet valid;
    const pj_column& column = resolve(node_.column, chunk, valid);
    if (batch_serial_ != workspace_.batch_serial && !test_entries(column.children[0])) {
      leave_to_interpreter(chunk, selection.rows, outcome);
      return outcome;
    }
    RowBytes found{};
    look_up_for(column.encoding)(column, chunk, answers_, found);
    const RowSet present = selection.rows & valid;
    const RowSet undecided = present & rows_with(found, answer_undecided);
    outcome.yes = present & rows_with(found, answer_yes);
    outcome.no = present - outcome.yes - undecided - rows_with(found, answer_null);
    leave_to_interpreter(chunk, undecided, outcome);
    decide_nulls(chunk, selection.rows - valid, outcome);
    return outcome;
  }

  std::vector<uint8_t> answers_;  // for each entry
  int64_t batch_serial_ = 0;      // that they hold for
};

}  // namespace

std::unique_ptr<NodeState> make_dictionary(const PlanNode& node, Workspace& workspace) {
  return std::make_unique<DictionaryState>(node, workspace);
}

}  // namespace pj
