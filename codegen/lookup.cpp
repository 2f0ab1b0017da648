// The Lookup stage. For each row, without a branch:
//
//   key = the row's first bytes, zeroed past its end, with ASCII letters folded
//   slot = KeyTable's perfect hash of key
//   if (keys[slot] != key) slot = folding might still find it ? undecided_slot : miss_slot
//   answer = answers[slot]
#include "codegen/ascii.hpp"
#include "codegen/stages.hpp"

namespace pj {
namespace {

Val hash_of(Val key, Val size, const KeyTable& table) {
  const Val seeds = key.emitter().integers(std::span(table.seeds).first(table.width / 4));
  const Val pairs = (key.as(i32) + seeds).as(i64);
  const Val sum = sum_of_lanes((pairs & 0xffffffff) * (pairs >> 32)) + size;
  return (sum ^ (sum >> 32)) * KeyTable::mixer;
}

Val is_in_doubt(Val key, Val size, const KeyTable& table) {
  Val doubt = key.emitter().constant(i1, 0);
  if (table.ignore_case) {
    doubt = (table.has_non_ascii_keys ? key < 0 : may_fold_to_ascii(key)).bits() != 0;
  }
  return table.has_long_keys ? doubt | (size > table.width) : doubt;
}

}  // namespace

Reach emit_lookup(Emitter& code, const Stage& stage) {
  const KeyTable& table = *stage.keys;
  const Frame frame(code, stage);
  const Shape vector = i8.times(table.width);
  const Val keys = frame.member(offsetof(StageFrame, keys));
  const Val pilots = frame.member(offsetof(StageFrame, pilots));
  const Val key_sizes = frame.member(offsetof(StageFrame, key_sizes));
  const Val known = frame.member(offsetof(StageFrame, answers));
  const Val slots = frame.member(offsetof(StageFrame, scratch));
  const Val answers = slots + chunk_rows * sizeof(uint32_t);
  const Val ones_then_zeros =
      code.table(std::string(table.width + 1, '\xff') + std::string(table.width, '\0'));

  code.for_each(frame.rows, 1, [&](Val row) {
    const Val start = (frame.inputs[0].values + row * sizeof(void*)).read(pointer);
    (start + frame.bytes_ahead).prefetch();
    const Val size = min((frame.inputs[0].sizes + row * sizeof(int32_t)).read(i32).unsigned_to(i64),
                         table.width + 1);
    Val key = start.read(vector) & (ones_then_zeros + (table.width + 1) + -size).read(vector);
    if (table.ignore_case) key = fold_ascii(key);

    const Val hash = hash_of(key, size, table);
    const Val pilot = (pilots + (hash >> (64 - table.pilot_bits)) * sizeof(uint32_t)).read(i32);
    const Val place = (hash * pilot.unsigned_to(i64)) >> (64 - table.slot_bits);
    const Val differences =
        ((keys + place * table.width).read(vector) != key).bits().unsigned_to(i64) |
        ((key_sizes + place).read(i8).unsigned_to(i64) ^ size);
    const Val otherwise = is_in_doubt(key, size, table).unsigned_to(i64) + table.miss_slot();
    // Arithmetic, because LLVM turns a select that feeds a load into a branch.
    const Val slot =
        place ^ ((place ^ otherwise) & signed_shift_right(differences | -differences, 63));
    if (stage.learns) (slots + row * sizeof(uint32_t)).store(slot.to(i32));
    (answers + row).store((known + slot).load(i8));
  });
  frame.store_answers(answers, (known + table.null_slot()).load(i8));
  return {.after = static_cast<int32_t>(table.width)};
}

}  // namespace pj
