// Numbers in text: an optional minus, then digits with at most one point, in up to 16 bytes.
//
// The text is moved to the top of a word, so that the bytes below it are leading zeros. The digits
// after the point move down over it, and multiplications add the digits up. Both that number and
// the power of ten are exact as doubles, so their quotient is correctly rounded.
#include "codegen/lanes/lane.hpp"

namespace pj {
namespace {

constexpr int word_bytes = 8;
constexpr int64_t nines = 0x0909090909090909;
constexpr double largest_exact = 0x1p53;

// Up to eight characters of a number, which is `number / power`. A point leaves a last digit of 0.
struct Digits {
  Val number;
  Val power;
  Val faults;  // not 0 where a character does not belong
};

Digits read_digits(Val values, char point) {
  const Val points = (values.as(i8) == (point ^ '0')).to(i8).as(i64);
  const Val before = (points - 1) & ~points;
  const Val joined = select(before.as(i8) < 0, values.as(i8), (values >> 8).as(i8)).as(i64);
  return {.number = real_from_small(number_from(joined)),
          .power = real_from_small(number_from(~before & nines) + 1),
          .faults = saturating_subtract(joined.as(i8), 9).as(i64)};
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
  const Val sizes = text.text->sizes();
  const Val head = text.text->piece(64, 0);
  const Val raw = digit_values(head);
  // In the other bytes this finds only zeros, which clearing does not change.
  const Val minus = (raw.as(i8) == raw.like(int64_t{'-' ^ '0'}).as(i8)).to(i8).as(i64);
  const Val values = raw & ~minus;
  const Val free_bits = (-(sizes << 3) + 64).to(i64);
  const Val whole = shift_out_left(values, free_bits);

  const Digits digits = read_digits(whole, point);
  const Variable number(digits.number);
  const Variable power(digits.power);
  const Variable faults(digits.faults);
  text.null.emitter().rarely((sizes > word_bytes).bits() != 0, [&] {
    const Digits front = read_digits(shift_out_left(values, free_bits + 64), point);
    const Digits back =
        read_digits(select(free_bits < 0, digit_values(text.text->piece(64, -1)), whole), point);
    const Val front_has_point = front.power != 1.0;
    const Val all =
        front.number * select(front_has_point, front.number.like(1e7), 1e8) + back.number;
    const Val is_beyond =
        (free_bits < -64) | (all >= largest_exact) | (front_has_point & (back.power != 1.0));
    number.set(all);
    power.set(select(front_has_point, front.power * 1e7, back.power));
    faults.set(front.faults | back.faults | is_beyond.to(i64));
  });

  const Val sign = minus << 63;
  Lane result = text.with(((number.get().as(i64) | sign).as(f64)) / power.get());
  const Val first = head.to(i32) & 0xff;
  result.null |= ((first > '9') | (sizes == 0)).bits();
  // A zero that begins with no digit may have none at all, or a sign that the runtime must judge.
  const Val is_odd_zero = (number.get() == 0.0) & ((head & 0xff) < '0');
  result.doubt((faults.get() != 0) | is_odd_zero);
  return result;
}

}  // namespace pj
