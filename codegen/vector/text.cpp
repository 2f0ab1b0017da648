// Tests of text against a constant, four bytes of each row at a time, and the length of text.
#include "codegen/emit/ascii.hpp"
#include "codegen/emit/relation.hpp"
#include "codegen/vector/vector_value.hpp"
#include "engine/base/case_folding.hpp"
#include "engine/plan/constants/needle.hpp"

namespace pj {
namespace {

constexpr int quad_bytes = 4;

static_assert(quad_bytes == AnchoredNeedle::quad_bytes);

// Matches a needle at one end of each text, a block of 16 bytes at a time from that end.
class AnchoredMatch {
 public:
  AnchoredMatch(TextLanes& text, AnchoredNeedle::Variant variant, Val needle)
      : text_(text), variant_(variant), needle_(needle) {}

  [[nodiscard]] Val member(size_t offset) const {
    return splat((needle_ + offset).read(i32), text_.count());
  }

  // Narrows `agrees` to the rows that agree, and adds those that may have a longer spelling.
  void test_from(int first, const Variable& agrees, const Variable& undecided) {
    using Quad = AnchoredNeedle::Quad;
    const int end = std::min(first + TextLanes::block_bytes / quad_bytes, variant_.quads);
    Val differences = text_.sizes().like(int64_t{0});
    Val marks = differences;
    for (int i = first; i < end; i++) {
      const Val bytes = text_.piece(32, variant_.from_end ? -1 - i : i);
      const auto of_quad = [&](size_t offset) {
        return member(offsetof(AnchoredNeedle, quads) + i * sizeof(Quad) + offset);
      };
      differences |= (bytes & of_quad(offsetof(Quad, masks))) ^ of_quad(offsetof(Quad, values));
      if (!variant_.has_marks) continue;
      const Val masked = bytes & of_quad(offsetof(Quad, mark_masks));
      marks |= (masked.as(i8) == of_quad(offsetof(Quad, mark_values)).as(i8)).to(i8).as(i32);
    }
    undecided.set(undecided.get() | (agrees.get() & (marks != 0).bits()));
    const Val still = agrees.get() & (differences == 0).bits();
    agrees.set(still);
    if (end < variant_.quads)
      still.emitter().when(still != 0, [&] { test_from(end, agrees, undecided); });
  }

  // Whether each character that has a choice of spellings is spelled in one of them.
  Val is_well_spelled(const Needle& needle) {
    const int origin = variant_.from_end ? -static_cast<int>(needle.bytes.size()) : 0;
    Val all = text_.sizes() == text_.sizes();
    for (const Needle::Character& character : needle.characters) {
      if (character.spellings.empty()) continue;
      Val found = ~all;
      for (const std::string& spelling : character.spellings)
        found |= has_at(origin + static_cast<int>(character.offset), spelling);
      all &= found;
    }
    return all;
  }

 private:
  // The position counts from a text's start or, if negative, from its end.
  Val has_at(int position, std::string_view bytes) {
    std::map<int, std::pair<int64_t, int64_t>> quads;
    for (const char byte : bytes) {
      const int within = position & (quad_bytes - 1);
      auto& [mask, value] = quads[(position++ - within) / quad_bytes];
      mask |= int64_t{0xff} << 8 * within;
      value |= int64_t{static_cast<uint8_t>(byte)} << 8 * within;
    }
    Val differences = text_.sizes().like(int64_t{0});
    for (const auto& [index, test] : quads)
      differences |= (text_.piece(32, index) & test.first) ^ test.second;
    return differences == 0;
  }

  TextLanes& text_;
  AnchoredNeedle::Variant variant_;
  Val needle_;
};

// A bit for each of 32 bytes of a row, in that row's lane.
Val bit_masks(const std::vector<Val>& rows, const std::function<Val(Val)>& test) {
  std::vector<Val> masks;
  masks.reserve(rows.size());
  for (const Val bytes : rows) masks.push_back(test(bytes).bits());
  return vector_of(masks);
}

}  // namespace

VectorValue match_anchored(const VectorValue& text, AnchoredNeedle::Variant variant, Val needle,
                           const Needle* spellings) {
  AnchoredMatch match(*text.text, variant, needle);
  const Val sizes = text.text->sizes();
  const Val size = match.member(offsetof(AnchoredNeedle, size));
  const auto has_size_up_to = [&](size_t most) {
    return (~below(match.member(most) - size, sizes - size)).bits();
  };
  const Variable agrees(has_size_up_to(offsetof(AnchoredNeedle, most_size_in_any_spelling)));
  const Variable undecided(text.null.like(int64_t{0}));
  match.test_from(0, agrees, undecided);
  const Val is_inexact =
      (needle + offsetof(AnchoredNeedle, is_inexact)).read(i32).to(text.null.type());
  const Val agreeing = agrees.get();
  Val matches = agreeing & ~is_inexact;
  if (variant.has_marks) matches &= has_size_up_to(offsetof(AnchoredNeedle, most_size));
  if (spellings != nullptr && spellings->bytes.size() <= Needle::longest)
    matches &= match.is_well_spelled(*spellings).bits();
  VectorValue result = text.with(matches);
  result.undecided |= (undecided.get() | (agreeing & is_inexact)) & ~matches & ~text.null;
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

// The same for a limit that is not known yet, by the first 16 bytes.
VectorValue order_texts(const VectorValue& left, int64_t relation, const VectorValue& right,
                        bool ignore_case) {
  const Val shared = min(left.text->sizes(), right.text->sizes());
  Val order = left.text->sizes() - right.text->sizes();
  Val is_open = shared > TextLanes::block_bytes;
  Val all_bytes = shared.like(int64_t{0});
  const auto quad_of = [&](const VectorValue& side, int index, Val mask) {
    const Val bytes = side.text->piece(32, index) & mask;
    all_bytes |= bytes;
    return reverse_bytes(ignore_case ? fold_ascii(bytes.as(i8)).as(i32) : bytes);
  };
  const bool tests_equality = ((relation & PJ_LESS) != 0) == ((relation & PJ_GREATER) != 0);
  if (tests_equality && !ignore_case) is_open &= order == 0;
  for (int index = TextLanes::block_bytes / quad_bytes - 1; index >= 0; index--) {
    const Val present = min(max(shared - quad_bytes * index, 0), quad_bytes);
    const Val mask = ~shift_out_left(shared.like(int64_t{-1}), present << 3);
    const Val first = quad_of(left, index, mask);
    const Val second = quad_of(right, index, mask);
    order = select(first == second, order, below(first, second).to(i32) | 1);
    is_open &= first == second;
  }
  VectorValue result{holds(order, relation, 0).bits(), left.null | right.null,
                     left.undecided | right.undecided};
  result.leave_undecided(ignore_case ? is_open | ((all_bytes & 0x80808080) != 0) : is_open);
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
