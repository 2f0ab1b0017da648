// Look-ups in a set of constants. Where it may be larger than the caches, the rows are taken in two
// passes, of which the first only asks for memory.
#include "engine/executor/loops/loop_call.hpp"
#include "engine/matchers/sets/value_set.hpp"

namespace pj {
namespace {

const ValueSet& members_of(const LoopCall& call) {
  return *static_cast<const ValueSet*>(call.node->site.data);
}

// Every row of a group has some number, whether or not it is asked for.
template <bool is_bitmap>
void filter(const LoopCall& call, const IntegerTable& table, auto key_at, RowSet& passed) {
  call_for(call.cpu, [&, key_at, input = call.argument(0).input]() PJ_ALWAYS_INLINE {
    for (int first = 0; first < chunk_rows; first += group_rows) {
      const uint64_t wanted = call.rows.words[first / 64] >> first % 64 & low_bits(group_rows);
      if (wanted == 0) continue;
      for (const int row : {first, first + group_rows / 2})
        prefetch(static_cast<const char*>(input.upcoming), row * input.upcoming_width);
      uint64_t bits = 0;
#pragma GCC unroll 16
      for (int i = group_rows - 1; i >= 0; i--)
        bits = 2 * bits + table.may_have<is_bitmap>(key_at(first + i));
      passed.words[first / 64] |= (bits & wanted) << first % 64;
    }
  });
}

void look_up(const LoopCall& call, const IntegerTable& table, auto key_at) {
  RowSet& found = call.result.bits.truth;
  if (table.empty()) return;
  if (table.is_bitmap()) return filter<true>(call, table, key_at, found);
  RowSet candidates;
  filter<false>(call, table, key_at, candidates);
  candidates.for_each([&](int row) { table.prefetch(key_at(row)); });
  candidates.for_each([&](int row) { found.add_if(table.has(key_at(row)), row); });
}

}  // namespace

void look_up_counts(LoopCall& call) {
  const IntegerTable& table =
      members_of(call).counts_in(std::bit_cast<pj_unit>(call.node->site.option));
  const void* values = call.argument(0).input.values;
  if (call.argument(0).storage == Storage::Int32) {
    look_up(call, table, [values](int row) PJ_ALWAYS_INLINE { return load<int32_t>(values, row); });
  } else {
    look_up(call, table, [values](int row) PJ_ALWAYS_INLINE { return load<int64_t>(values, row); });
  }
}

void look_up_reals(LoopCall& call) {
  look_up(call, members_of(call).reals(),
          [values = call.argument(0).input.values](int row)
              PJ_ALWAYS_INLINE { return ValueSet::key_of(load<double>(values, row)); });
}

void look_up_texts(LoopCall& call) {
  const TextTable& table = members_of(call).texts();
  if (table.empty()) return;
  const Texts texts = call.texts();
  std::array<size_t, chunk_rows> hashes;
  call.rows.for_each(
      [&](int row) { table.prefetch(hashes[row] = TextTable::hash_of(texts.next(row))); });
  call.rows.for_each([&](int row) { table.prefetch_text(hashes[row]); });
  call.rows.for_each(
      [&](int row) { call.result.bits.truth.add_if(table.has(texts[row], hashes[row]), row); });
}

}  // namespace pj
