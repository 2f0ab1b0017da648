// Numbers in text: an optional minus, then digits with at most one point, in up to 16 bytes.
//
// The text is moved to the top of a word, so that the bytes below it are leading zeros. The digits
// before the point move up over it, and multiplications add the digits up. Both that number and the
// power of ten are exact as doubles, so their quotient is correctly rounded.
#include "codegen/lanes/lane.hpp"

namespace pj {
namespace {

constexpr int word_bytes = 8;
constexpr int64_t low_bits = 0x0101010101010101;
constexpr double largest_exact = 9007199254740992.0;

// Up to eight characters of a number.
struct Digits {
  Val number;  // without the point
  Val power;   // ten to the number of digits after the point, or 0 without one
  Val faults;  // not 0 where a character does not belong
};

Digits read_digits(Val values, char point) {
  const Val points = (values.as(i8) == (point ^ '0')).to(i8).as(i64);
  const Val marker = points & low_bits;
  const Val before = (marker - 1) & ~points & (marker != 0).to(i64);
  // Of two points this takes out both, so a second marker is a fault of its own.
  const Val joined = (values & before) << 8 | (values & ~(before | points));
  return {.number = real_from_small(number_from(joined)),
          .power = real_from_small(number_from(marker)),
          .faults = saturating_subtract(joined.as(i8), 9).as(i64) | (marker & (marker - 1))};
}

}  // namespace

Val digit_values(Val text) { return (text.as(i8) ^ '0').as(text.shape()); }

Val non_digits(Val values) { return (~below(values.as(i8), 10)).to(i8).as(values.shape()); }

Val number_from(Val values) {
  const Val quads = weigh_pairs(weigh_pairs(values.as(i8), 10, 1), 100, 1);
  return values.shape().bits == 32 ? quads : weigh_pairs(quads, 10000, 1);
}

Lane parse_number(const Lane& text, bool decimal_comma) {
  const char point = decimal_comma ? ',' : '.';
  Emitter& code = text.null.emitter();
  const Val sizes = text.text->sizes();
  const Val bits = (sizes << 3).unsigned_to(i64);
  const Val head = text.text->piece(64, 0);
  const Val first = head & 0xff;
  const Val is_negative = first == '-';
  const Val values = digit_values(head) & ~(is_negative.to(i64) & 0xff);
  const Val whole = shift_out_left(values, -bits + 64);

  const Digits digits = read_digits(whole, point);
  const Variable number(digits.number);
  const Variable power(digits.power);
  const Variable faults(digits.faults);
  code.when((sizes > word_bytes).bits() != 0, [&] {
    const Val is_long = bits > 64;
    const Digits front = read_digits(shift_out_left(values, -bits + 128), point);
    const Digits back =
        read_digits(select(is_long, digit_values(text.text->piece(64, -1)), whole), point);
    const Val back_has_point = back.power != 0.0;
    const Val all = front.number * select(back_has_point, back.number.like(1e7), 1e8) + back.number;
    const Val is_beyond =
        (bits > 128) | (all >= largest_exact) | (back_has_point & (front.power != 0.0));
    number.set(all);
    power.set(front.power * 1e8 + back.power);
    faults.set(front.faults | back.faults | is_beyond.to(i64));
  });

  const Val has_point = power.get() != 0.0;
  const Val magnitude = number.get() / select(has_point, power.get(), 1.0);
  const Val sign = is_negative.to(i64) & INT64_MIN;
  Lane result = text.with((magnitude.as(i64) | sign).as(f64));
  result.null |= (first > '9').bits() | (sizes == 0).bits();
  // A zero with a minus, or of one character with a point, has a form that the runtime must judge.
  const Val is_odd_zero = (magnitude == 0.0) & (is_negative | (has_point & (bits == 8)));
  result.doubt((faults.get() != 0) | is_odd_zero);
  return result;
}

}  // namespace pj
