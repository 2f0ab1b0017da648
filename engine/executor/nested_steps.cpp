// The steps that test another column than the subject's: a dictionary's entries, or a list's items.
#include <algorithm>

#include "engine/executor/executor.hpp"

namespace pj {
namespace {

// What a row costs in the row function beyond the work of its nodes, in nanoseconds.
constexpr double row_overhead = 20;

// Calls `visit` with the chunks that make up rows [begin, end) of a column.
void for_each_chunk(const pj_column& column, int64_t begin, int64_t end, auto visit) {
  for (int64_t first = begin; first < end; first += chunk_rows) {
    visit(Chunk{&column, first, static_cast<int>(std::min<int64_t>(chunk_rows, end - first))});
  }
}

using Bytes = std::array<uint8_t, chunk_rows>;

// The rows whose byte has this one bit set.
RowSet rows_with(const Bytes& bytes, unsigned bit) {
  RowSet bits;
  auto* packed = reinterpret_cast<uint8_t*>(bits.words.data());
#ifdef __SSE2__
  using Vector = char __attribute__((vector_size(16)));
  using Words = uint64_t __attribute__((vector_size(16)));
  for (size_t i = 0; i < bytes.size(); i += sizeof(Vector)) {
    Words words;
    std::memcpy(&words, &bytes[i], sizeof words);
    words <<= 7 - std::countr_zero(bit);
    const auto top_bits =
        static_cast<uint16_t>(__builtin_ia32_pmovmskb128(std::bit_cast<Vector>(words)));
    std::memcpy(packed + i / 8, &top_bits, sizeof top_bits);
  }
#else
  for (size_t i = 0; i < bytes.size(); i += 8) {
    uint64_t word = 0;
    std::memcpy(&word, &bytes[i], sizeof word);
    // The multiplication gathers the low bit of each byte into the top byte.
    packed[i / 8] = (word >> std::countr_zero(bit) & 0x0101010101010101) * 0x0102040810204080 >> 56;
  }
#endif
  return bits;
}

// The last answer is for an index outside the dictionary, which a null row may well have.
template <typename Index>
void look_up(const pj_column& column, const Chunk& chunk, const std::vector<uint8_t>& answers,
             Bytes& found) {
  const uint8_t* table = answers.data();
  const uint64_t outside = answers.size() - 1;
  const char* indices = static_cast<const char*>(column.values) + chunk.first * sizeof(Index);
  const int count = chunk.count;
#pragma GCC unroll 8
  for (int row = 0; row < count; row++) {
    found[row] = table[std::min(static_cast<uint64_t>(load<Index>(indices, row)), outside)];
  }
}

// Whether any of the bits [begin, end) is set. The words are followed by a spare one.
bool any_bit(const std::vector<uint64_t>& words, int64_t begin, int64_t end) {
  constexpr int64_t bits_in_a_load = 56;
  const auto bits_at = [&](int64_t count) {
    const char* bytes = reinterpret_cast<const char*>(words.data());
    return load<uint64_t>(bytes + begin / 8, 0) >> (begin & 7) & ((uint64_t{1} << count) - 1);
  };
  for (; end - begin > bits_in_a_load; begin += bits_in_a_load) {
    if (bits_at(bits_in_a_load) != 0) return true;
  }
  return bits_at(end - begin) != 0;
}

}  // namespace

Outcome Executor::test_dictionary(const PlanNode& step, const Chunk& chunk,
                                  const RowSet& selection) {
  Outcome outcome;
  RowSet valid;
  const pj_column& column = resolve(step.column, chunk, valid);
  const pj_column& entries = column.children[0];
  const PlanNode& child = step.children[0];
  State& state = states_[step.index];
  if (state.answers_for != batch_serial_) {
    const double by_entry = static_cast<double>(entries.length) * child.cost;
    if (by_entry > static_cast<double>(batch_rows_) * (step.node->cost + row_overhead)) {
      run_by_row(step, chunk, selection, outcome);
      return outcome;
    }
    state.answers.assign(entries.length + 1, answer_null);
    state.answers.back() = answer_undecided;
    for_each_chunk(entries, 0, entries.length, [&](const Chunk& part) {
      const Outcome tested = test(child, part, RowSet::first(part.count));
      uint8_t* answers = &state.answers[part.first];
      tested.yes.for_each([&](int entry) { answers[entry] = answer_yes; });
      tested.no.for_each([&](int entry) { answers[entry] = answer_no; });
      tested.failed.for_each([&](int entry) { answers[entry] = answer_undecided; });
    });
    state.answers_for = batch_serial_;
  }

  Bytes found{};
  switch (column.encoding.index_layout) {
    case PJ_LAYOUT_INT8:
      look_up<int8_t>(column, chunk, state.answers, found);
      break;
    case PJ_LAYOUT_UINT8:
      look_up<uint8_t>(column, chunk, state.answers, found);
      break;
    case PJ_LAYOUT_INT16:
      look_up<int16_t>(column, chunk, state.answers, found);
      break;
    case PJ_LAYOUT_UINT16:
      look_up<uint16_t>(column, chunk, state.answers, found);
      break;
    case PJ_LAYOUT_INT32:
      look_up<int32_t>(column, chunk, state.answers, found);
      break;
    case PJ_LAYOUT_UINT32:
      look_up<uint32_t>(column, chunk, state.answers, found);
      break;
    default:
      look_up<uint64_t>(column, chunk, state.answers, found);
  }
  const RowSet present = selection & valid;
  const RowSet unknown = present & rows_with(found, answer_undecided);
  outcome.yes = present & rows_with(found, answer_yes);
  outcome.no = present - outcome.yes - unknown - rows_with(found, answer_null);
  run_by_row(step, chunk, unknown, outcome);

  // All null rows have the answer of the first.
  const RowSet nulls = selection - valid;
  if (!nulls.empty()) {
    const int row = nulls.lowest();
    pj_value result;
    if (!run_row(step, chunk, row, result)) {
      outcome.failed |= nulls;
    } else if (result.kind == PJ_BOOLEAN) {
      (result.as.integer != 0 ? outcome.yes : outcome.no) |= nulls;
    }
  }
  return outcome;
}

Outcome Executor::test_items(const PlanNode& step, const Chunk& chunk, const RowSet& selection) {
  Outcome outcome;
  RowSet valid;
  const pj_column& column = resolve(step.column, chunk, valid);
  const pj_column& items = column.children[0];
  const PlanNode& child = step.children[0];

  std::vector<int64_t>& offsets = states_[step.index].offsets;
  offsets.resize(chunk_rows + 1);
  const auto fill = [&](auto offset_at) {
    const int count = chunk.count;
    for (int row = 0; row <= count; row++) offsets[row] = offset_at(chunk.first + row);
  };
  if (column.encoding.layout == PJ_LAYOUT_FIXED_LIST) {
    fill([size = column.encoding.scale](int64_t row) { return row * size; });
  } else if (column.encoding.layout == PJ_LAYOUT_LIST32) {
    fill([values = column.values](int64_t row) { return load<int32_t>(values, row); });
  } else {
    fill([values = column.values](int64_t row) { return load<int64_t>(values, row); });
  }
  const int64_t begin = offsets[0];
  const int64_t end = offsets[chunk.count];
  const bool is_sound =
      begin >= 0 && end <= items.length && std::is_sorted(&offsets[0], &offsets[chunk.count] + 1);
  const bool is_sparse =
      selection.count() * (step.node->cost + row_overhead) < chunk.count * step.cost;
  if (!is_sound || is_sparse) {
    run_by_row(step, chunk, selection, outcome);
    return outcome;
  }

  std::vector<uint64_t>& passed = states_[step.index].items;
  passed.resize((end - begin) / 64 + RowSet::word_count + 1);
  for_each_chunk(items, begin, end, [&](const Chunk& part) {
    const RowSet yes = test(child, part, RowSet::first(part.count)).yes;
    std::ranges::copy(yes.words, &passed[(part.first - begin) / 64]);
  });
  Bytes found{};
  const int64_t* starts = offsets.data();
  for (int row = 0, count = chunk.count; row < count; row++) {
    found[row] = any_bit(passed, starts[row] - begin, starts[row + 1] - begin) ? 1 : 0;
  }
  outcome.yes = selection & valid & rows_with(found, 1);
  outcome.no = selection - outcome.yes;
  return outcome;
}

}  // namespace pj
