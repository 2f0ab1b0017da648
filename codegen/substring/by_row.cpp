// The SubstringByRow kernel: is a needle anywhere in each row?
//
// Rows differ in size and in whether they match, so a loop over one row's bytes would mispredict
// its exit about once a row. Instead rows move between two lists, and no loop branches on the data:
//
//   open = every row, at position 0
//   while open is not empty:
//     for each open row: test a few rare bytes at 64 positions at once;
//                        move it to the candidates at the first hit, else leave it open 64 further
//     for each candidate: compare the whole needle; if it differs, reopen the row 1 further
//
// A row leaves at its first match, and it works the same for every layout and selection.
#include "codegen/substring/kernels.hpp"
#include "codegen/substring/needle_finder.hpp"

namespace pj {
namespace {

constexpr int window = NeedleFinder::window;
// The rows of a tile should still be in the first cache when their next window is tested.
constexpr int tile_rows = prefetch_rows;

// A row and how far its search has come, in one word.
struct Item {
  static constexpr int row_bits = 16;

  Val word;

  [[nodiscard]] Val row() const { return word & ((1 << row_bits) - 1); }
  [[nodiscard]] Val position() const { return word >> row_bits; }
  [[nodiscard]] Item further(Val bytes) const { return {word + (bytes << row_bits)}; }
};

class Worklist {
 public:
  explicit Worklist(Val items) : items_(items), count_(items.emitter().constant(i64, 0)) {}

  void add_if(Val condition, Item item) const {
    const Val count = count_.get();
    (items_ + count * sizeof(int64_t)).store(item.word);
    count_.set(count + condition.unsigned_to(i64));
  }

  // `visit` may add to this list, one item at most.
  void drain(const std::function<void(Item)>& visit) const {
    Emitter& code = items_.emitter();
    const Val count = count_.get();
    count_.set(code.constant(i64, 0));
    code.when(count != 0, [&] {
      code.for_each(count, 1, [&](Val i) { visit({(items_ + i * sizeof(int64_t)).load(i64)}); });
    });
  }

  [[nodiscard]] Val has_items() const { return count_.get() != 0; }

 private:
  Val items_;
  Variable count_;
};

class ByRowEmitter {
 public:
  ByRowEmitter(Emitter& code, const Signature& signature)
      : code_(code),
        args_(code, signature.inputs[0]),
        finder_(SubstringNeedle::Variant::numbered(signature.option), args_.constants),
        answers_(args_.member(offsetof(KernelArgs, scratch))),
        position_counts_(answers_ + chunk_rows),
        open_(position_counts_ + chunk_rows * sizeof(int32_t)),
        candidates_(position_counts_ +
                    (chunk_rows * sizeof(int32_t) + (tile_rows + 1) * sizeof(int64_t))) {}

  Overread emit() {
    code_.for_each(args_.rows, tile_rows, [&](Val first) {
      const Val count = min(args_.rows - first, tile_rows);
      code_.for_each(count, group_rows, [&](Val i) { prepare_group(first + i); });
      code_.for_each(
          count, 1, [&](Val i) { find_candidate({first + i}, first + i, code_.constant(i64, 0)); });
      code_.repeat([&] {
        open_.drain([&](Item item) { find_candidate(item, item.row(), item.position()); });
        candidates_.drain([&](Item item) { verify(item); });
        return open_.has_items();
      });
    });
    args_.store_answers(answers_, code_.constant(i8, answer_null));
    return {.after = finder_.read_bytes()};
  }

 private:
  void prepare_group(Val row) {
    (answers_ + row).store(code_.constant(i8.times(group_rows), answer_no));
    args_.inputs[0].prefetch_upcoming(row, group_rows);
    const Val sizes = args_.inputs[0].texts.from(row).sizes(group_rows);
    (position_counts_ + row * sizeof(int32_t))
        .store(max(sizes - splat(finder_.size().to(i32) - 1, group_rows), 0));
  }

  [[nodiscard]] Val start_of(Val row) const { return args_.inputs[0].texts.from(row).start(); }

  // At how many positions the needle fits.
  [[nodiscard]] Val position_count(Val row) const {
    return (position_counts_ + row * sizeof(int32_t)).load(i32);
  }

  void find_candidate(Item item, Val row, Val position) {
    const Val at = start_of(row) + position;
    (at + args_.inputs[0].bytes_ahead).prefetch();
    const Val skipped = count_trailing_zeros(finder_.candidates(at));
    const Val fits = below((position + skipped).to(i32), position_count(row));
    const Val is_candidate = fits & below(skipped, window);
    candidates_.add_if(is_candidate, item.further(skipped));
    open_.add_if(fits ^ is_candidate, item.further(skipped));
  }

  void verify(Item item) {
    const auto [matches, is_undecided] = finder_.verify(start_of(item.row()) + item.position());
    (answers_ + item.row())
        .store(matches.unsigned_to(i8) | is_undecided.unsigned_to(i8) * int{answer_undecided});
    (answers_ + match_ends_offset + item.row() * sizeof(int32_t))
        .store((item.position() + finder_.size()).to(i32));
    open_.add_if(~(matches | is_undecided), item.further(code_.constant(i64, 1)));
  }

  Emitter& code_;
  Arguments args_;
  NeedleFinder finder_;
  Val answers_;
  Val position_counts_;
  Worklist open_;
  Worklist candidates_;
};

}  // namespace

Overread emit_substring_by_row(Emitter& code, const Signature& signature) {
  return ByRowEmitter(code, signature).emit();
}

}  // namespace pj
