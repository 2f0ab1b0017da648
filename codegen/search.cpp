// The Search stage: is a constant needle anywhere in each row?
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
#include <bit>

#include "codegen/probes.hpp"
#include "codegen/stages.hpp"
#include "runtime/unicode.h"

namespace pj {
namespace {

constexpr int window = 64;
// The rows of a batch should still be in the first cache when their next window is tested.
constexpr int batch_rows = prefetch_rows;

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

class SearchEmitter {
 public:
  SearchEmitter(Emitter& code, const Stage& stage)
      : code_(code),
        frame_(code, stage),
        needle_((*stage.node)[1]->text(), (stage.node->site.option & PJ_IGNORE_CASE) != 0),
        probes_(choose_probes(needle_)),
        width_(std::clamp<size_t>(std::bit_ceil(needle_.bytes.size()), 16, Needle::longest)),
        stride_(stage.inputs[0]->field->encoding.width),
        answers_(frame_.member(offsetof(StageFrame, scratch))),
        position_counts_(answers_ + chunk_rows),
        open_(position_counts_ + chunk_rows * sizeof(int32_t)),
        candidates_(position_counts_ +
                    (chunk_rows * sizeof(int32_t) + (batch_rows + 1) * sizeof(int64_t))) {}

  Reach emit() {
    code_.for_each(frame_.rows, batch_rows, [&](Val first) {
      const Val count = min(frame_.rows - first, batch_rows);
      code_.for_each(count, group_rows, [&](Val i) { prepare_group(first + i); });
      const Variable row(first);
      code_.repeat([&] {
        const Val current = row.get();
        probe({current}, current, code_.constant(i64, 0));
        row.set(current + 1);
        return current + 1 < first + count;
      });
      code_.repeat([&] {
        open_.drain([&](Item item) { probe(item, item.row(), item.position()); });
        candidates_.drain([&](Item item) { verify(item); });
        return open_.has_items();
      });
    });
    frame_.store_answers(answers_, code_.constant(i8, answer_null));
    return {.after = static_cast<int32_t>(window + probes_.together.back().offset)};
  }

 private:
  void prepare_group(Val row) {
    (answers_ + row).store(code_.constant(i8.times(group_rows), answer_no));
    for (int at = 0; at < stride_ * group_rows; at += 64)
      (frame_.inputs[0].upcoming + row * stride_ + at).prefetch();
    const Val sizes = (frame_.inputs[0].sizes + row * sizeof(int32_t)).read(i32.times(group_rows));
    (position_counts_ + row * sizeof(int32_t)).store(max(sizes - (needle_.bytes.size() - 1), 0));
  }

  [[nodiscard]] Val start_of(Val row) const {
    return (frame_.inputs[0].values + row * sizeof(void*)).read(pointer);
  }

  // At how many positions the needle fits.
  [[nodiscard]] Val position_count(Val row) const {
    return (position_counts_ + row * sizeof(int32_t)).load(i32);
  }

  static Val passes(Val at, const Probe& probe) {
    const Val bytes = (at + probe.offset).read(i8.times(window));
    return (probe.test.mask == 0xff ? bytes : bytes & probe.test.mask) == probe.test.value;
  }

  void probe(Item item, Val row, Val position) {
    const Val at = start_of(row) + position;
    (at + frame_.inputs[0].bytes_ahead).prefetch();
    Val hits;
    for (const Probe& probe : probes_.together)
      hits = hits ? hits & passes(at, probe) : passes(at, probe);
    for (const Probe& probe : probes_.longer) hits |= passes(at, probe);
    const Val skipped = count_trailing_zeros(hits.bits());
    const Val fits = below((position + skipped).to(i32), position_count(row));
    const Val is_candidate = fits & below(skipped, window);
    candidates_.add_if(is_candidate, item.further(skipped));
    open_.add_if(fits ^ is_candidate, item.further(skipped));
  }

  // A bit for each byte of the text that passes its test.
  Val passing(Val text, const std::vector<ByteTest>& tests) {
    std::string masks;
    std::string values;
    for (const ByteTest test : tests) {
      masks += static_cast<char>(test.mask);
      values += static_cast<char>(test.value);
    }
    return ((text & code_.bytes(masks)) == code_.bytes(values)).bits().unsigned_to(i64);
  }

  [[nodiscard]] bool is_seen(const Needle::Character& character) const {
    return character.offset + character.size <= width_;
  }

  // Whether each character that has a choice of spellings is spelled in one of them.
  Val is_well_spelled(Val text) {
    uint64_t first_bytes = 0;
    std::array<uint64_t, PJ_MAX_CHARACTER_BYTES> longer_than{};
    size_t most_spellings = 0;
    for (const Needle::Character& character : needle_.characters) {
      if (character.spellings.empty() || !is_seen(character)) continue;
      first_bytes |= uint64_t{1} << character.offset;
      for (size_t i = 1; i < character.size; i++) longer_than[i] |= uint64_t{1} << character.offset;
      most_spellings = std::max(most_spellings, character.spellings.size());
    }
    Val unspelled = code_.constant(i64, static_cast<int64_t>(first_bytes));
    for (size_t choice = 0; choice < most_spellings; choice++) {
      std::vector<ByteTest> tests(width_);
      for (const Needle::Character& character : needle_.characters) {
        if (character.spellings.empty() || !is_seen(character)) continue;
        const std::string& spelling = character.spellings[choice % character.spellings.size()];
        for (size_t i = 0; i < spelling.size(); i++) {
          tests[character.offset + i] = {0xff, static_cast<uint8_t>(spelling[i])};
        }
      }
      const Val wrong_bytes = ~passing(text, tests);
      Val wrong_characters = wrong_bytes;
      for (size_t i = 1; i < longer_than.size(); i++)
        wrong_characters |= (wrong_bytes >> i) & longer_than[i];
      unspelled &= wrong_characters;
    }
    return unspelled == 0;
  }

  // Lined up at the first probe, the nearest longer spelling on either side has a byte in its
  // place.
  Val has_longer_spelling(Val text) {
    std::vector<ByteTest> marks(width_, no_byte);
    bool has_marks = false;
    for (const Needle::Character& character : needle_.characters) {
      if (!character.has_longer() || character.offset >= width_) continue;
      const size_t end = character.offset + character.size;
      if (end <= probes_.together.front().offset) {
        marks[end - 1] = character.longer_last;
      } else {
        marks[character.offset] = character.longer_first;
      }
      has_marks = true;
    }
    return has_marks ? passing(text, marks) != 0 : code_.constant(i1, 0);
  }

  void verify(Item item) {
    const Val row = item.row();
    const Val position = item.position();
    const Val text = (start_of(row) + position).read(i8.times(width_));
    std::vector<ByteTest> tests = needle_.bytes;
    tests.resize(width_);
    const Val agrees =
        (passing(text, tests) == (~uint64_t{0} >> (64 - width_))) & is_well_spelled(text);
    const bool sees_all = needle_.bytes.size() <= width_;
    const Val matches = sees_all ? agrees : code_.constant(i1, 0);
    const Val leaves = agrees | has_longer_spelling(text);
    (answers_ + row)
        .store(matches.unsigned_to(i8) | (leaves ^ matches).unsigned_to(i8) * int{answer_unknown});
    open_.add_if(~leaves, item.further(code_.constant(i64, 1)));
  }

  Emitter& code_;
  Frame frame_;
  Needle needle_;
  Probes probes_;
  size_t width_;    // of the vector that verifies
  int32_t stride_;  // of the column's own values
  Val answers_;
  Val position_counts_;
  Worklist open_;
  Worklist candidates_;
};

}  // namespace

bool can_search(Node match) {
  const Node needle = (*match)[1];
  return (match->site.option & PJ_WHOLE) == PJ_ANYWHERE && is_text((*match)[0]->type) &&
         needle->is_constant() && !needle->is_null() && !needle->text().empty() &&
         pj_is_valid_utf8(needle->site.constant.as.text);
}

Reach emit_search(Emitter& code, const Stage& stage) { return SearchEmitter(code, stage).emit(); }

}  // namespace pj
