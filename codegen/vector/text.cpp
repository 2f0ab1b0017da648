// Tests of text against a constant, four bytes of each row at a time, and the length of text.
#include "codegen/emit/ascii.hpp"
#include "codegen/emit/relation.hpp"
#include "codegen/substring/needle.hpp"
#include "codegen/vector/vector_value.hpp"
#include "engine/base/case_folding.hpp"

namespace pj {
namespace {

constexpr int quad_bytes = 4;

// Byte tests at positions counted from a text's start or, if negative, from its end.
class QuadTests {
 public:
  explicit QuadTests(ByteTest elsewhere) : elsewhere_(elsewhere) {}

  void add(int position, ByteTest test) {
    const int within = position & (quad_bytes - 1);
    const auto [quad, is_new] = quads_.try_emplace((position - within) / quad_bytes);
    if (is_new) quad->second.fill(elsewhere_);
    quad->second[within] = test;
  }

  Val all_hold(TextLanes& text) const {
    Val differences = text.sizes().like(int64_t{0});
    for (const auto& [index, tests] : quads_) {
      differences |= (text.piece(32, index) & packed(tests, &ByteTest::mask)) ^
                     packed(tests, &ByteTest::value);
    }
    return differences == 0;
  }

  Val any_holds(TextLanes& text) const {
    Val holding = text.sizes().like(int64_t{0});
    for (const auto& [index, tests] : quads_) {
      const Val masked = text.piece(32, index) & packed(tests, &ByteTest::mask);
      holding |=
          (masked.as(i8) == masked.like(packed(tests, &ByteTest::value)).as(i8)).to(i8).as(i32);
    }
    return holding != 0;
  }

 private:
  using Quad = std::array<ByteTest, quad_bytes>;

  static int64_t packed(const Quad& tests, uint8_t ByteTest::* part) {
    int64_t bits = 0;
    for (int i = 0; i < quad_bytes; i++) bits |= int64_t{tests[i].*part} << 8 * i;
    return bits;
  }

  ByteTest elsewhere_;
  std::map<int, Quad> quads_;
};

// Matches a needle at one end of each text, a block of 16 bytes at a time from that end.
class AnchoredMatch {
 public:
  AnchoredMatch(TextLanes& text, const Needle& needle, bool from_end)
      : text_(text),
        needle_(needle),
        size_(static_cast<int>(needle.bytes.size())),
        from_end_(from_end) {}

  // Narrows `agrees` to the rows that agree, and adds those that may have a longer spelling.
  void test_from(int distance, const Variable& agrees, const Variable& undecided) {
    QuadTests bytes(ByteTest{});
    QuadTests marks(no_byte);
    const auto is_here = [&](size_t offset) {
      const int from_anchor =
          from_end_ ? size_ - 1 - static_cast<int>(offset) : static_cast<int>(offset);
      return from_anchor >= distance && from_anchor < distance + TextLanes::block_bytes;
    };
    for (size_t i = 0; i < needle_.bytes.size(); i++) {
      if (is_here(i)) bytes.add(position(i), needle_.bytes[i]);
    }
    Val spelled = bytes.all_hold(text_);
    for (const Needle::Character& character : needle_.characters) {
      const size_t last = character.offset + character.size - 1;
      const size_t near_byte = from_end_ ? last : character.offset;
      if (character.has_longer() && is_here(near_byte)) {
        marks.add(position(near_byte), from_end_ ? character.longer_last : character.longer_first);
      }
      if (!character.spellings.empty() && is_here(from_end_ ? character.offset : last)) {
        spelled &= is_one_of(character);
      }
    }
    undecided.set(undecided.get() | (agrees.get() & marks.any_holds(text_).bits()));
    const Val still = agrees.get() & spelled.bits();
    agrees.set(still);
    const int next = distance + TextLanes::block_bytes;
    if (next >= size_) return;
    if (next >= static_cast<int>(Needle::longest)) {
      undecided.set(undecided.get() | still);
      agrees.set(still.like(int64_t{0}));
    } else {
      still.emitter().when(still != 0, [&] { test_from(next, agrees, undecided); });
    }
  }

 private:
  [[nodiscard]] int position(size_t offset) const {
    return static_cast<int>(offset) - (from_end_ ? size_ : 0);
  }

  Val is_one_of(const Needle::Character& character) {
    Val found;
    for (const std::string& spelling : character.spellings) {
      QuadTests tests(ByteTest{});
      for (size_t i = 0; i < spelling.size(); i++) {
        tests.add(position(character.offset + i), {0xff, static_cast<uint8_t>(spelling[i])});
      }
      found = found ? found | tests.all_hold(text_) : tests.all_hold(text_);
    }
    return found;
  }

  TextLanes& text_;
  const Needle& needle_;
  int size_;
  bool from_end_;
};

// A bit for each of 32 bytes of a row, in that row's lane.
Val bit_masks(const std::vector<Val>& rows, const std::function<Val(Val)>& test) {
  std::vector<Val> masks;
  masks.reserve(rows.size());
  for (const Val bytes : rows) masks.push_back(test(bytes).bits());
  return vector_of(masks);
}

}  // namespace

VectorValue match_anchored(const VectorValue& text, int64_t option, std::string_view needle_text) {
  const Needle needle(needle_text, (option & PJ_IGNORE_CASE) != 0);
  const int64_t anchor = option & PJ_WHOLE;
  const Val sizes = text.text->sizes();
  const bool can_be_longer =
      anchor != PJ_WHOLE || std::ranges::any_of(needle.characters, &Needle::Character::has_longer);
  const Val is_exact = (sizes == needle.bytes.size()).bits();
  const Variable agrees(can_be_longer ? (sizes >= needle.bytes.size()).bits() : is_exact);
  const Variable undecided(text.null.like(int64_t{0}));
  AnchoredMatch(*text.text, needle, anchor == PJ_AT_END).test_from(0, agrees, undecided);
  VectorValue result =
      text.with(anchor == PJ_WHOLE && can_be_longer ? agrees.get() & is_exact : agrees.get());
  result.undecided |= undecided.get() & ~result.value & ~text.null;
  return result;
}

// Text is ordered as its bytes are, so each quad is reversed and compared as a number. Against an
// ASCII limit only the two characters that fold to ASCII need more than folding ASCII letters.
VectorValue order_text(const VectorValue& text, int64_t relation, std::string_view limit_text,
                       bool ignore_case) {
  constexpr size_t most_bytes = 32;
  const std::string limit = ignore_case ? folded(limit_text) : std::string(limit_text);
  size_t compared = std::min(limit.size(), most_bytes);
  for (size_t i = 0; ignore_case && i < compared; i++) {
    if ((limit[i] & 0x80) != 0) compared = i;
  }
  const Val sizes = text.text->sizes();
  // Where all the bytes compared are equal, the sizes decide.
  Val order = sizes - limit.size();
  Val tied = sizes == sizes;
  Val undecided = sizes.like(int64_t{0});
  for (int index = static_cast<int>((compared + quad_bytes - 1) / quad_bytes) - 1; index >= 0;
       index--) {
    const std::string_view wanted =
        std::string_view(limit).substr(0, compared).substr(size_t{quad_bytes} * index, quad_bytes);
    uint32_t number = 0;
    for (size_t i = 0; i < wanted.size(); i++)
      number |= uint32_t{static_cast<uint8_t>(wanted[i])} << (24 - 8 * i);
    const Val present = min(max(sizes - quad_bytes * index, 0), wanted.size());
    Val bytes =
        (text.text->piece(32, index) & ~shift_out_left(sizes.like(int64_t{-1}), present << 3))
            .as(i8);
    if (ignore_case) {
      undecided |= may_fold_to_ascii(bytes).to(i8).as(i32);
      bytes = fold_ascii(bytes);
    }
    const Val quad = reverse_bytes(bytes.as(i32));
    const Val is_same = quad == number;
    order = select(is_same, order, below(quad, number).to(i32) | 1);
    tied &= is_same;
  }
  VectorValue result = text.with(holds(order, relation, 0).bits());
  result.leave_undecided(compared < limit.size() ? tied | (undecided != 0) : undecided != 0);
  return result;
}

// The same for two columns, by their first 16 bytes.
VectorValue order_texts(const VectorValue& left, int64_t relation, const VectorValue& right) {
  const Val shared = min(left.text->sizes(), right.text->sizes());
  Val order = left.text->sizes() - right.text->sizes();
  Val is_open = shared > TextLanes::block_bytes;
  if (relation == PJ_EQUAL || relation == PJ_NOT_EQUAL) is_open &= order == 0;
  for (int index = TextLanes::block_bytes / quad_bytes - 1; index >= 0; index--) {
    const Val present = min(max(shared - quad_bytes * index, 0), quad_bytes);
    const Val mask = ~shift_out_left(shared.like(int64_t{-1}), present << 3);
    const Val first = reverse_bytes(left.text->piece(32, index) & mask);
    const Val second = reverse_bytes(right.text->piece(32, index) & mask);
    order = select(first == second, order, below(first, second).to(i32) | 1);
    is_open &= first == second;
  }
  VectorValue result{holds(order, relation, 0).bits(), left.null | right.null,
                     left.undecided | right.undecided};
  result.leave_undecided(is_open);
  return result;
}

// A length is the size less the continuation bytes, if each is one that a first byte calls for. The
// first bytes that restrict what follows them (C0, C1, E0, ED, F0 and up) are left to the runtime.
VectorValue count_characters(const VectorValue& text) {
  constexpr int step = 32;
  TextLanes& rows = *text.text;
  Emitter& code = text.null.emitter();
  rows.will_read_past_end(step);
  const Val sizes = rows.sizes();
  const Val zero = sizes.like(int64_t{0});
  const Variable length(sizes);
  const Variable faults(zero);
  const Variable owed(zero);  // the continuation bytes that the last step called for
  const Variable done(code.constant(i64, 0));
  code.repeat([&] {
    const Val offset = done.get();
    std::vector<Val> bytes;
    bytes.reserve(rows.count());
    for (unsigned row = 0; row < rows.count(); row++) {
      bytes.push_back((rows.start(row) + min(offset, rows.size(row))).read(i8.times(step)));
    }
    const Val left = sizes - splat(offset.to(i32), rows.count());
    const Val inside = ~shift_out_left(~zero, max(left, 0));
    const Val high = bit_masks(bytes, [](Val b) { return b < 0; }) & inside;
    code.when(((high | owed.get()) != 0).bits() != 0, [&] {
      const Val continuing = bit_masks(bytes, [](Val b) { return b < 0xc0; }) & high;
      const Val of_three = bit_masks(bytes, [](Val b) { return b > 0xdf; }) & high;
      const Val unusual = bit_masks(bytes, [](Val b) {
        return (b > 0xef) | ((b & 0xfe) == 0xc0) | (b == 0xe0) | (b == 0xed);
      });
      const Val first = high ^ continuing;
      faults.set(faults.get() | (unusual & high) |
                 (continuing ^ (owed.get() | first << 1 | of_three << 2)));
      owed.set(first >> 31 | of_three >> 30);
      length.set(length.get() - count_ones(continuing));
    });
    done.set(offset + step);
    return (left > step).bits() != 0;
  });
  VectorValue result = text.with(length.get());
  result.leave_undecided((faults.get() | owed.get()) != 0);
  return result;
}

}  // namespace pj
