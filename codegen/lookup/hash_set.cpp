// The HashSet kernel. Each row's work is one long chain of steps, so it is cut into loops that are
// short enough for the processor to overlap their rounds. None branches on a row.
//
//   for each group: key = the row's first bytes, zeroed past its end, with ASCII letters folded
//                   hash = PerfectHashSet's hash of key
//   for each row:   answer = keys[the place of hash] == key
//   if folding more than ASCII might still find a key that was missed: answer = undecided
#include "codegen/emit/ascii.hpp"
#include "codegen/lookup/kernels.hpp"
#include "engine/plan/constants/perfect_hash_set.hpp"

namespace pj {
namespace {

constexpr unsigned group = 8;
constexpr int unrolled = 2;
// The keys of a tile stay in the first cache.
constexpr int tile_rows = prefetch_rows;

// Adds each 64-bit lane to the one `distance` further, as two sums of 32 bits, which halves a
// vector.
Val fold_sums(Val sums, const std::function<int(int)>& first_of, int distance) {
  std::vector<int> first;
  std::vector<int> second;
  for (int i = 0; i < static_cast<int>(sums.type().lanes) / 2; i++) {
    first.push_back(first_of(i));
    second.push_back(first.back() + distance);
  }
  return (rearrange(sums, sums, first).as(i32) + rearrange(sums, sums, second).as(i32)).as(i64);
}

class HashSetEmitter {
 public:
  HashSetEmitter(Emitter& code, const Signature& signature)
      : code_(code),
        table_(PerfectHashSet::Variant::numbered(signature.option)),
        args_(code, signature.inputs[0]),
        input_(args_.inputs[0]),
        key_type_(i8.times(table_.width)),
        pilots_(of_probe(offsetof(Probe, pilots), pointer)),
        table_keys_(of_probe(offsetof(Probe, keys), pointer)),
        key_sizes_(of_probe(offsetof(Probe, sizes), pointer)),
        slot_shift_(of_probe(offsetof(Probe, slot_shift), i32)),
        answers_(args_.member(offsetof(KernelArgs, scratch))),
        sizes_(answers_ + chunk_rows),
        buckets_(sizes_ + tile_rows * sizeof(uint32_t)),
        hashes_(buckets_ + tile_rows * sizeof(uint32_t)),
        keys_(hashes_ + tile_rows * sizeof(uint32_t)) {}

  Overread emit() {
    const Val zeros =
        code_.table(std::string(table_.width + 1, '\xff') + std::string(table_.width, '\0')) +
        (table_.width + 1);
    code_.for_each(args_.rows, tile_rows, [&](Val first) {
      const Val count = min(args_.rows - first, tile_rows);
      code_.for_each(count, group, [&](Val i) {
        const Val sizes = input_.texts.from(first + i).sizes(group);
        word(sizes_, i).store(-min(sizes, table_.width + 1));
      });
      const Variable all_bytes(code_.constant(key_type_, 0));
      code_.for_each(count, group, [&](Val i) { hash_group(first, i, zeros, all_bytes); });
      code_.for_each(count, unrolled, [&](Val i) {
        for (int k = 0; k < unrolled; k++) find(first + i + k, i + k);
      });
      if (!table_.ignore_case && !table_.has_long_keys) return;
      code_.when(table_.has_long_keys ? code_.constant(i1, 1) : (all_bytes.get() < 0).bits() != 0,
                 [&] { code_.for_each(count, 1, [&](Val i) { leave_undecided(first + i, i); }); });
    });
    args_.store_answers(answers_, code_.constant(i8, answer_null));
    return {.after = static_cast<int32_t>(table_.width)};
  }

 private:
  using Probe = PerfectHashSet::Probe;

  [[nodiscard]] Val of_probe(size_t offset, ValueType type) const {
    return (args_.constants + offset).read(type);
  }
  static Val word(Val array, Val index) { return array + index * sizeof(uint32_t); }
  [[nodiscard]] Val key_at(Val index) const { return keys_ + index * table_.width; }

  // `sizes_` holds each size negated, which is the way from `zeros` to its mask.
  void hash_group(Val first, Val index, Val zeros, const Variable& all_bytes) {
    input_.prefetch_upcoming(first + index, group);
    const unsigned together = std::max(1U, code_.target().vector_bytes / table_.width);
    const Val seeds = of_probe(offsetof(Probe, seeds), i32.times(together * table_.width / 4));
    std::vector<Val> products;
    for (unsigned row = 0; row < group; row += together) {
      std::vector<Val> texts;
      std::vector<Val> masks;
      for (unsigned i = row; i < row + together; i++) {
        const Val start = input_.texts.from(first + index).from(i).start();
        if (i % 2 == 0) (start + input_.bytes_ahead).prefetch();
        texts.push_back(start.read(key_type_));
        masks.push_back((zeros + (word(sizes_, index) + i * sizeof(uint32_t)).load(i32).to(i64))
                            .read(key_type_));
        if (table_.ignore_case) all_bytes.set(all_bytes.get() | (texts.back() & masks.back()));
      }
      Val keys = concatenate(texts) & concatenate(masks);
      if (table_.ignore_case) keys = fold_ascii(keys);
      (key_at(index) + row * table_.width).store(keys);
      const Val pairs = (keys.as(i32) + seeds).as(i64);
      products.push_back((pairs & 0xffffffff) * (pairs >> 32));
    }

    Val sums = concatenate(products);
    for (int each = static_cast<int>(table_.width / 8); each > 1; each /= 2) {
      sums = fold_sums(
          sums, [each](int i) { return i / (each / 2) * each + i % (each / 2); }, each / 2);
    }
    const Val low = sums.to(i32) - word(sizes_, index).load(i32.times(group));
    const Val high = ((sums >> 32).to(i32) + low) * PerfectHashSet::mixer;
    word(buckets_, index).store(high >> splat(of_probe(offsetof(Probe, pilot_shift), i32), group));
    word(hashes_, index).store(low + (high >> 16 | high << 16));
  }

  void find(Val row, Val index) {
    const Val pilot = word(pilots_, word(buckets_, index).load(i32).unsigned_to(i64)).read(i32);
    const Val place = ((word(hashes_, index).load(i32) * pilot) >> slot_shift_).unsigned_to(i64);
    const Val key = (table_keys_ + place * table_.width).read(key_type_);
    const Val size = (key_sizes_ + place).read(i8).unsigned_to(i32);
    const Val is_found = all_lanes(key == key_at(index).load(key_type_)) &
                         (size + word(sizes_, index).load(i32) == 0);
    (answers_ + row).store(is_found.unsigned_to(i8));
  }

  void leave_undecided(Val row, Val index) {
    const Val key = key_at(index).load(key_type_);
    Val is_undecided = code_.constant(i1, 0);
    if (table_.ignore_case)
      is_undecided = (table_.has_non_ascii_keys ? key < 0 : may_fold_to_ascii(key)).bits() != 0;
    if (table_.has_long_keys) is_undecided |= -word(sizes_, index).load(i32) > table_.width;
    const Val answer = (answers_ + row).load(i8);
    is_undecided &= answer == int{answer_no};
    (answers_ + row).store(unpredictable_select(~is_undecided, answer, int{answer_undecided}));
  }

  Emitter& code_;
  PerfectHashSet::Variant table_;
  Arguments args_;
  Arguments::Input input_;
  ValueType key_type_;
  Val pilots_;
  Val table_keys_;
  Val key_sizes_;
  Val slot_shift_;
  // In the scratch memory: for the chunk, then for a tile.
  Val answers_;
  Val sizes_;
  Val buckets_;
  Val hashes_;
  Val keys_;
};

}  // namespace

Overread emit_hash_set(Emitter& code, const Signature& signature) {
  return HashSetEmitter(code, signature).emit();
}

}  // namespace pj
