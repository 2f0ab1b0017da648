// Numbers in text: an optional minus, then digits with at most one point, in up to 16 bytes.
//
// The text is moved to the top of a word, so that the bytes below it are leading zeros. The digits
// after the point move down over it, and multiplications add the digits up. Both that number and
// the power of ten are exact as doubles, so their quotient is correctly rounded.
#include "codegen/vector/vector_value.hpp"
#include "runtime/number/number.h"

namespace pj {
namespace {

constexpr int word_bytes = 8;
constexpr int64_t ones = 0x0101010101010101;
constexpr int64_t nines = 9 * ones;
constexpr double largest_exact = 0x1p53;

// Up to eight characters of a number, which is `number / power`. A point leaves a last digit of 0.
struct Digits {
  Val number;
  Val power;
  Val faults;  // not 0 where a character does not belong
};

// The digits without their point, and all ones in the bytes that came before it.
std::pair<Val, Val> join_digits(Val values, char point) {
  const Val points = (values.as(i8) == (point ^ '0')).to(i8).as(i64);
  const Val before = (points - 1) & ~points;
  return {select(before.as(i8) < 0, values.as(i8), (values >> 8).as(i8)).as(i64), before};
}

// All ones in the first byte where that is a minus. In the other bytes this finds only zeros, which
// clearing does not change.
Val minus_signs(Val values) {
  return (values.as(i8) == values.like(int64_t{'-' ^ '0'}).as(i8)).to(i8).as(i64);
}

// The lanes of two vectors as the halves of 64-bit lanes, in the order that costs the least.
Val pair_up(Val low, Val high) {
  return concatenate({interleave(low, high, 32, false), interleave(low, high, 32, true)}).as(i64);
}

// The low or the high halves of such lanes, in their first order.
Val take_apart(Val pairs, bool high) {
  const int count = static_cast<int>(pairs.type().lanes);
  std::vector<int> lanes(count);
  for (int i = 0; i < count; i++)
    lanes[i] = i / 2 % 2 * count + i / 4 * 4 + i % 2 * 2 + (high ? 1 : 0);
  return rearrange(pairs.as(i32), pairs.as(i32), lanes);
}

// A short number is its digits, with their count after the point in the low bits. For a negative
// one all but those bits are inverted, so that numbers with as many places are in order.
constexpr int place_bits = 3;
constexpr int place_mask = (1 << place_bits) - 1;

// For each count of places, the least short number that is `enough`.
Val least_short_numbers(Val number, const std::function<bool(double)>& enough) {
  constexpr int32_t beyond = 100'000'001;
  std::vector<uint32_t> least;
  for (double power = 1; least.size() <= place_mask; power *= 10) {
    int32_t low = -beyond;
    for (int32_t high = beyond; low < high;) {
      const int32_t middle = low + (high - low) / 2;
      if (enough((middle < 0 ? middle + 1 : middle) / power)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    least.push_back(static_cast<uint32_t>(low) << place_bits);
  }
  return choose_of_eight(least, number);
}

Digits read_digits(Val values, char point) {
  const auto [joined, before] = join_digits(values, point);
  return {.number = real_from_small(number_from(joined)),
          .power = real_from_small(number_from(~before & nines) + 1),
          .faults = saturating_subtract(joined.as(i8), 9).as(i64)};
}

}  // namespace

Val digit_values(Val text) { return (text.as(i8) ^ '0').as(text.type()); }

Val non_digits(Val values) { return (~below(values.as(i8), 10)).to(i8).as(values.type()); }

Val number_from(Val values) {
  const Val quads = weigh_pairs(weigh_pairs(values.as(i8), 10, 1), 100, 1);
  return values.type().bits == 32 ? quads : weigh_pairs(quads, 10000, 1);
}

VectorValue parse_number(const VectorValue& text, bool decimal_comma) {
  const char point = decimal_comma ? ',' : '.';
  const Val sizes = text.text->sizes();
  const Val head = text.text->piece(64, 0);
  const Val raw = digit_values(head);
  const Val minus = minus_signs(raw);
  const Val values = raw & ~minus;
  const Val free_bits = (-(sizes << 3) + 64).to(i64);
  const Val whole = shift_out_left(values, free_bits);

  const Val has_long_rows = (sizes > word_bytes).bits() != 0;
  const Variable last_word(whole);
  text.null.emitter().rarely(has_long_rows, [&] {
    last_word.set(select(free_bits < 0, digit_values(text.text->piece(64, -1)), whole));
  });
  const Digits back = read_digits(last_word.get(), point);
  const Variable number(back.number);
  const Variable power(back.power);
  const Variable faults(back.faults);
  text.null.emitter().rarely(has_long_rows, [&] {
    const Digits front = read_digits(shift_out_left(values, free_bits + 64), point);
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
  VectorValue result = text.with(((number.get().as(i64) | sign).as(f64)) / power.get());
  const Val first = head.to(i32) & 0xff;
  constexpr int first_of_minus_sign = static_cast<uint8_t>(PJ_MINUS_SIGN[0]);
  result.null |= (((first > '9') & (first != first_of_minus_sign)) | (sizes == 0)).bits();
  // A zero that begins with no digit may have none at all, or a sign that the runtime must judge.
  const Val is_odd_zero = (number.get() == 0.0) & ((head & 0xff) < '0');
  result.leave_undecided((faults.get() != 0) | is_odd_zero);
  return result;
}

VectorValue parse_short_number(const VectorValue& text, bool decimal_comma) {
  const char point = decimal_comma ? ',' : '.';
  const Val sizes = text.text->sizes();
  const Val head = text.text->piece(32, 0);
  const Val raw = digit_values(pair_up(head, text.text->piece(32, 1)));
  const Val whole =
      shift_out_left(raw & ~minus_signs(raw), pair_up(-(sizes << 3) + 64, sizes.like(int64_t{0})));
  const auto [joined, before] = join_digits(whole, point);
  const Val quads = weigh_pairs(weigh_pairs(joined.as(i8), 10, 1), 100, 1);
  const Val digits = weigh_pairs(take_apart(quads.as(i64), false).as(i16), 10000, 0) +
                     take_apart(quads.as(i64), true);
  // A fault counts as more places than there can be.
  const Val places =
      take_apart(sum_bytes((~before & ones) | (non_digits(joined) & (8 * ones))), false);
  const Val plain = digits << place_bits | places;
  const Val first = head & 0xff;
  const Val number = plain ^ ((first == '-').to(i32) & ~place_mask);
  VectorValue result = text.with(number);
  // A negative zero may have no digit at all, as an empty text or a lone point has none.
  result.leave_undecided((places > place_mask) | (sizes > word_bytes) |
                         ((number | place_mask) == -1) | ((places >= sizes) & (sizes < 2)));
  return result;
}

VectorValue compare_short_number(const VectorValue& number, int64_t relation, double limit) {
  const Val value = number.value;
  const Val is_less =
      (value < least_short_numbers(value, [&](double x) { return x >= limit; })).bits();
  const Val is_at_most =
      (value < least_short_numbers(value, [&](double x) { return x > limit; })).bits();
  const auto wanted = [&](pj_relation outcome) { return (relation & outcome) != 0 ? -1 : 0; };
  // Each bound changes the answer or does not, and one that does not is never computed.
  return number.with((is_less & (wanted(PJ_LESS) ^ wanted(PJ_EQUAL))) ^
                     (is_at_most & (wanted(PJ_EQUAL) ^ wanted(PJ_GREATER))) ^ wanted(PJ_GREATER));
}

}  // namespace pj
