// Versions in lanes. The first 16 bytes of each row are a window that is shifted past one number
// and its dot at a time. Numbers of up to three digits are read in 32-bit lanes; a group that has a
// longer one is read again in 64-bit lanes, which take seven.
#include "codegen/vector/vector_value.hpp"
#include "runtime/semver/semver.h"

namespace pj {
namespace {

constexpr int part_count = 3;

// The conditions are a bit for each row.
struct Parsed {
  std::array<Val, part_count> parts;
  Val is_complete;  // the form is one that lanes read, up to the end or a hyphen
  Val has_tag;
  Val is_too_wide;
};

class Window {
 public:
  Window(TextLanes& text, unsigned bits)
      : bits_(bits), left_((text.sizes().unsigned_to(integer_of(bits)))) {
    constexpr int window_bytes = TextLanes::block_bytes;
    is_cut_ = left_ > window_bytes;
    left_ = min(left_, window_bytes) << 3;
    for (int i = 0; i < static_cast<int>(128 / bits); i++)
      pieces_.push_back(digit_values(text.piece(bits, i)));
  }

  [[nodiscard]] Val next_is(char character) const {
    return ((pieces_[0] & 0xff) == (character ^ '0')) & (left_ > 0);
  }

  void skip(Val bits) {
    for (size_t i = 0; i < pieces_.size(); i++) {
      pieces_[i] = shift_out_right(pieces_[i], bits);
      if (i + 1 < pieces_.size()) pieces_[i] |= shift_out_left(pieces_[i + 1], -bits + bits_);
    }
    left_ = left_ - bits;
  }

  struct Number {
    Val value;
    Val is_there;
    Val is_plain;  // no leading zero
    Val is_too_wide;
    Val ends_text;
    Val follower;
  };

  // Takes the digits that come next, and the character after them.
  Number take_number() {
    const Val values = pieces_[0];
    const Val others = non_digits(values);
    const Val marks = (others - 1) & ~others & 0x0808080808080808;
    Val counted = weigh_pairs(weigh_pairs(marks.as(i8), 1, 1), 1, 1);
    if (bits_ == 64) counted = weigh_pairs(counted, 1, 1);
    const Val size = min(counted, max(left_, 0));
    const Val reaches_end = size >= left_;
    const Number number{.value = number_from(shift_out_left(values, -size + bits_)).to(i32),
                        .is_there = size > 0,
                        .is_plain = ((values & 0xff) != 0) | (size <= 8),
                        .is_too_wide = (size == bits_) | (reaches_end & is_cut_),
                        .ends_text = reaches_end,
                        .follower = (shift_out_right(values, size) & 0xff) ^ '0'};
    skip(size + 8);
    return number;
  }

 private:
  unsigned bits_;
  Val left_;  // in bits
  Val is_cut_;
  std::vector<Val> pieces_;
};

Parsed parse_in(unsigned bits, TextLanes& text, pj_semver_syntax syntax) {
  Window window(text, bits);
  if (syntax == PJ_SEMVER_NPM || syntax == PJ_SEMVER_COERCED) {
    window.skip(window.next_is('v').to(integer_of(bits)) & 8);
  }
  const bool may_stop_early = syntax == PJ_SEMVER_COERCED || syntax == PJ_SEMVER_DOTTED;
  Parsed parsed;
  Val is_due;  // a dot came before this number
  Val is_sound;
  Val is_too_wide;
  for (int i = 0; i < part_count; i++) {
    const Window::Number number = window.take_number();
    const Val has_dot = ~number.ends_text & (number.follower == '.');
    Val is_fine = number.is_plain;
    if (syntax != PJ_SEMVER_COERCED || i == 0) is_fine &= number.is_there;
    parsed.parts[i] = number.value;
    if (i == part_count - 1 && !may_stop_early) {
      const Val has_tag = ~number.ends_text & (number.follower == '-');
      parsed.has_tag = has_tag.bits();
      is_fine &= number.ends_text | has_tag;
    } else if (syntax == PJ_SEMVER_DOTTED) {
      is_fine &= i == part_count - 1 ? number.ends_text : number.ends_text | has_dot;
    } else if (!may_stop_early) {
      is_fine &= has_dot;
    }
    if (i == 0) {
      is_sound = is_fine;
      is_too_wide = number.is_too_wide;
      is_due = has_dot;
    } else if (may_stop_early) {
      is_sound &= is_fine | ~is_due;
      is_too_wide |= number.is_too_wide & is_due;
      parsed.parts[i] = select(is_due, number.value, syntax == PJ_SEMVER_DOTTED ? -1 : 0);
      is_due &= has_dot & number.is_there;
    } else {
      is_sound &= is_fine;
      is_too_wide |= number.is_too_wide;
    }
  }
  parsed.is_too_wide = is_too_wide.bits();
  parsed.is_complete = is_sound.bits() & ~parsed.is_too_wide;
  if (may_stop_early) parsed.has_tag = parsed.is_complete.like(int64_t{0});
  return parsed;
}

// A text with a tag is a prerelease or no version at all, and either way it has no key.
VectorValue key_of(VectorValue text, const std::array<Val, part_count>& parts, Val has_tag) {
  Val key = widened(parts[0] + 1);
  for (int i = 1; i < part_count; i++)
    key = key << int{PJ_KEY_PART_BITS} | (parts[i] + 1).unsigned_to(i64);
  text.null |= has_tag;
  return text.with(key);
}

}  // namespace

VectorValue parse_release(const VectorValue& text, pj_semver_syntax syntax) {
  const Parsed narrow = parse_in(32, *text.text, syntax);
  const std::array parts{Variable(narrow.parts[0]), Variable(narrow.parts[1]),
                         Variable(narrow.parts[2])};
  const Variable is_complete(narrow.is_complete);
  const Variable has_tag(narrow.has_tag);
  text.null.emitter().rarely(narrow.is_too_wide != 0, [&] {
    const Parsed wide = parse_in(64, *text.text, syntax);
    for (int i = 0; i < part_count; i++)
      parts[i].set(min(wide.parts[i], int{PJ_GREATEST_KEY_PART}));
    is_complete.set(wide.is_complete);
    has_tag.set(wide.has_tag);
  });
  const auto part = [&](int i) { return parts[i].get(); };
  VectorValue result = key_of(text, {part(0), part(1), part(2)}, has_tag.get() & is_complete.get());
  result.null |= (text.text->sizes() == 0).bits();
  result.undecided |= ~is_complete.get() & ~result.null;
  return result;
}

VectorValue parse_short_release(const VectorValue& text) {
  Val low = digit_values(text.text->piece(32, 0));
  Val high = digit_values(text.text->piece(32, 1));
  Val left = min(text.text->sizes(), TextLanes::block_bytes) << 3;  // in bits
  Val faults = left.like(int64_t{0});
  Val follower;
  std::array<Val, part_count> parts;
  for (int i = 0; i < part_count; i++) {
    const bool is_last = i == part_count - 1;
    Val has_two = (low & 0xf000) == 0;
    if (is_last) has_two &= left > 8;
    // With a zero before a single digit, there are two digits and then what follows them.
    const Val padding = ~has_two.to(i32) & 8;
    const Val aligned = shift_out_left(low, padding);
    const Val slack = aligned.like(int64_t{is_last ? 0xffff0909 : 0xff000909});
    faults |=
        saturating_subtract((aligned ^ (is_last ? 0 : ('.' ^ '0') << 16)).as(i8), slack.as(i8))
            .as(i32) |
        (has_two & ((low & 0xff) == 0)).to(i32);
    parts[i] = weigh_pairs((aligned & 0xffff).as(i8), 10, 1).as(i32);
    follower = aligned & 0xff0000;
    const Val taken = -padding + (is_last ? 16 : 24);
    low = shift_out_right(low, taken) | shift_out_left(high, padding + 8);
    high = shift_out_right(high, taken);
    left = left - taken;
  }
  const Val is_sound = faults == 0;
  VectorValue result =
      key_of(text, parts, (is_sound & (left > 0) & (follower == ('-' ^ '0') << 16)).bits());
  result.leave_undecided(~(is_sound & (left == 0)));
  return result;
}

}  // namespace pj
