// The AnswerCache kernel: the answer that an AnswerCache has for each row's text. It is three
// loops, each short enough for the processor to overlap its rounds:
//
//   for each group: hash the ends of its texts
//   for each row:   fetch that slot, and compare the slot's text with the row's
//   for each group: take the slots' answers where the sizes and all the bytes agree
#include "engine/plan/answer_cache.hpp"
#include "codegen/lookup/kernels.hpp"
#include "codegen/vector/vector_value.hpp"

namespace pj {
namespace {

constexpr unsigned group = 8;

struct Scratch {
  uint8_t answers[chunk_rows];
  uint32_t slots[prefetch_rows];
  uint32_t same_bytes[prefetch_rows];
};
static_assert(sizeof(Scratch) <= kernel_scratch_bytes);

Val word(Val array, Val index) { return array + index * sizeof(uint32_t); }

Val hash_of(TextLanes& texts) {
  const Val missing_bits = -(min(texts.sizes(), 8) << 3) + 64;
  const Val far = shift_out_right(texts.piece(32, -2), missing_bits);
  const Val near = shift_out_right(texts.piece(32, -1), max(missing_bits - 32, 0));
  return ((far + texts.sizes()) * AnswerCache::far_factor + near) * AnswerCache::near_factor;
}

}  // namespace

Overread emit_answer_cache(Emitter& code, const Signature& signature) {
  const Arguments args(code, signature.inputs[0]);
  const Arguments::Input& input = args.inputs[0];
  const Val cache = args.constants;
  const Val scratch = args.member(offsetof(KernelArgs, scratch));
  const Val answers = scratch + offsetof(Scratch, answers);
  const Val slots = scratch + offsetof(Scratch, slots);
  const Val same_bytes = scratch + offsetof(Scratch, same_bytes);
  Overread overread{.after = AnswerCache::text_bytes};

  code.for_each(args.rows, prefetch_rows, [&](Val first) {
    const Val count = min(args.rows - first, prefetch_rows);
    const TextRows rows = input.texts.from(first);
    code.for_each(count, group, [&](Val i) {
      TextLanes texts(rows.from(i), group, overread);
      word(slots, i).store(hash_of(texts) >> (32 - AnswerCache::slot_bits));
      input.prefetch_upcoming(first + i, group);
    });
    constexpr int unrolled = 4;
    code.for_each(count, unrolled, [&](Val i) {
      (rows.from(i).start() + input.bytes_ahead).prefetch();
      for (int k = 0; k < unrolled; k++) {
        const Val place = word(slots, i + k).load(i32).unsigned_to(i64);
        const Val slot = word(cache + offsetof(AnswerCache, slots), place).read(i32);
        const Val text = cache + offsetof(AnswerCache, texts) +
                         (slot >> AnswerCache::offset_shift).unsigned_to(i64);
        const ValueType type = i8.times(AnswerCache::text_bytes);
        word(slots, i + k).store(slot);
        word(same_bytes, i + k)
            .store((rows.from(i + k).start().read(type) == text.read(type)).bits());
      }
    });
    code.for_each(count, group, [&](Val i) {
      const Val sizes = rows.from(i).sizes(group);
      const Val slot = word(slots, i).load(i32.times(group));
      const Val beyond = shift_out_left(sizes.like(int64_t{-1}), sizes);
      const Val is_found = ((word(same_bytes, i).load(i32.times(group)) | beyond) == -1) &
                           (((slot >> AnswerCache::size_shift) & 0xff) == sizes);
      (answers + first + i).store(select(is_found, slot, int{answer_undecided}).to(i8));
    });
  });
  args.store_answers(answers, (cache + offsetof(AnswerCache, answer_for_null)).read(i8));
  return overread;
}

}  // namespace pj
