// Numbers in lanes. A row that overflows, divides by zero or is too large to be exact is undecided.
//
// AVX2 cannot convert between int64 and double or divide integers, so integers within ±2^51 are
// converted by adding a bias that puts them in a double's fraction, and divided as doubles.
#include <bit>
#include <cmath>

#include "codegen/emit/relation.hpp"
#include "codegen/vector/vector_value.hpp"
#include "runtime/number/narrow_floats.h"
#include "runtime/number/number.h"

namespace pj {
namespace {

constexpr int small_bits = 51;
constexpr double small_limit = 0x1p51;
constexpr double bias = 0x1.8p52;

bool is_real(const VectorValue& number) { return number.value.type().kind == ValueType::Real; }

Val is_outside(Val integers, int64_t lowest, int64_t highest) {
  return (integers < lowest) | (integers > highest);
}

Val integer_from_small(Val reals) { return (reals + bias).as(i64) - std::bit_cast<int64_t>(bias); }

VectorValue joined(const VectorValue& left, const VectorValue& right) {
  return {{}, left.null | right.null, left.undecided | right.undecided};
}

VectorValue read_wide(Val values, unsigned count, VectorValue lane) {
  const Val words = values.read(i64.times(2 * count));
  std::vector<int> lows;
  std::vector<int> highs;
  for (int row = 0; row < static_cast<int>(count); row++) {
    lows.push_back(2 * row);
    highs.push_back(2 * row + 1);
  }
  lane.value = rearrange(words, words, lows);
  lane.leave_undecided(rearrange(words, words, highs) != (lane.value < 0).to(i64));
  return lane;
}

VectorValue read_duration(int64_t scale, VectorValue units) {
  if (scale > PJ_TICKS_PER_SECOND) return units.with(units.value / (scale / PJ_TICKS_PER_SECOND));
  const int64_t ticks = PJ_TICKS_PER_SECOND / scale;
  units.leave_undecided(is_outside(units.value, INT64_MIN / ticks, INT64_MAX / ticks));
  return units.with(units.value * ticks);
}

VectorValue divide_whole(Node node, const VectorValue& left, const VectorValue& right) {
  const bool wants_remainder = node->op == Op::Remainder;
  const Node divisor = (*node)[1];
  if (node->type != Type::Double && divisor->is_constant() && !divisor->is_null()) {
    const int64_t constant = divisor->site.constant.as.integer;
    const bool is_narrow = left.value.type().bits == 32 && constant <= INT32_MAX;
    if (constant > 0 && (is_narrow || std::has_single_bit(static_cast<uint64_t>(constant)))) {
      const Val dividend = is_narrow ? left.value : widened(left.value);
      return left.with(wants_remainder ? dividend % constant : dividend / constant);
    }
  }
  const VectorValue top = to_real(left);
  const VectorValue bottom = to_real(right);
  VectorValue result = joined(top, bottom);
  Val is_unfit = bottom.value == 0.0;
  const Val quotient = truncate(top.value / bottom.value);
  result.value = wants_remainder ? top.value - quotient * bottom.value : quotient;
  if (node->type != Type::Double) {
    result.leave_undecided(is_unfit);
    return to_integer(result, node->type);
  }
  // Only for whole numbers is this the exact remainder, which keeps the dividend's sign even at
  // zero.
  for (const Val operand : {top.value, bottom.value}) {
    is_unfit |= (truncate(operand) != operand) | (absolute(operand) >= small_limit);
  }
  result.leave_undecided(is_unfit);
  return result.with((result.value.as(i64) | (top.value.as(i64) & INT64_MIN)).as(f64));
}

VectorValue calculate_integers(Node node, const VectorValue& left, const VectorValue& right) {
  VectorValue result = joined(left, right);
  const Val a = widened(left.value);
  const Val b = widened(right.value);
  const bool are_narrow = left.value.type().bits == 32 && right.value.type().bits == 32;
  result.value = node->op == Op::Add ? a + b : node->op == Op::Subtract ? a - b : a * b;
  if (!are_narrow && node->op == Op::Multiply) {
    const VectorValue first = to_real(left);
    const VectorValue second = to_real(right);
    result.undecided |= first.undecided | second.undecided;
    result.leave_undecided(absolute(first.value * second.value) >= 0x1p62);
  } else if (!are_narrow) {
    const Val other = node->op == Op::Add ? b : ~b;
    result.leave_undecided(((a ^ result.value) & (other ^ result.value)) < 0);
  }
  if (node->type == Type::DateTime)
    result.leave_undecided(is_outside(result.value, 0, PJ_LAST_TICK));
  return to_integer(result, node->type);
}

}  // namespace

Val widened(Val integers) { return integers.to(i64); }

Val real_from_small(Val integers) {
  return (integers + std::bit_cast<int64_t>(bias)).as(f64) - bias;
}

VectorValue read_number(Val values, unsigned count, const KernelOperand& operand,
                        VectorValue lane) {
  const Storage storage = operand.storage;
  const unsigned bits = 8 * width_of(storage);
  if (storage == Storage::Real || storage == Storage::Float32)
    return lane.with(values.read(ValueType{ValueType::Real, bits, count}).to(f64));
  if (storage == Storage::Int128) {
    lane = read_wide(values, count, lane);
  } else {
    const Val raw = values.read(integer_of(bits).times(count));
    const bool is_unsigned = storage >= Storage::UInt8 && storage <= Storage::UInt64;
    lane.value =
        is_unsigned ? raw.unsigned_to(bits < 32 ? i32 : i64) : raw.to(bits <= 32 ? i32 : i64);
    if (storage == Storage::UInt64) lane.leave_undecided(raw < 0);
  }
  if (operand.node->type == Type::Double) return real_of_units(lane, operand.scale);
  return operand.node->type == Type::TimeSpan && operand.scale != 0
             ? read_duration(operand.scale, lane)
             : lane;
}

VectorValue real_of_units(const VectorValue& units, int64_t scale) {
  const VectorValue real = to_real(units);
  double power = 1;
  for (int64_t i = 0; i < scale; i++) power *= 10;
  return scale == 0 ? real : real.with(real.value / power);
}

VectorValue to_real(VectorValue number) {
  if (is_real(number)) return number;
  if (number.value.type().bits == 32) return number.with(number.value.to(f64));
  number.leave_undecided((number.value + (int64_t{1} << small_bits)) >> (small_bits + 1) != 0);
  return number.with(real_from_small(number.value));
}

VectorValue to_integer(VectorValue number, Type type) {
  if (is_real(number)) {
    // Adding the bias rounds to even. NaN fails the comparison.
    number.leave_undecided(~(absolute(number.value) < small_limit - 1));
    number.value = integer_from_small(number.value);
  }
  if (type != Type::Int || number.value.type().bits == 32) return number;
  number.leave_undecided((number.value - int64_t{INT32_MIN}) >> 32 != 0);
  return number.with(number.value.to(i32));
}

VectorValue nearest_units(const VectorValue& real, int64_t scale) {
  const Val scaled = real.value * static_cast<double>(pj_power_of_ten(static_cast<int>(scale)));
  const Val whole = (scaled + bias) - bias;
  VectorValue result = real.with(integer_from_small(scaled));
  result.leave_undecided(~(absolute(scaled) < PJ_MOST_NEAREST_UNITS) |
                         (absolute(scaled - whole) > PJ_FARTHEST_FROM_A_UNIT));
  return result;
}

// By the steps of pj_real_as_written.
VectorValue as_written(const VectorValue& float32) {
  const Val real = float32.value;
  const Val size = absolute(real);
  Val power = real.like(1.0);
  for (const double step : PJ_SCALING_STEPS)
    power = select(size * (power * step) < PJ_SIX_DIGITS, power * step, power);
  VectorValue result = float32;
  for (int i = PJ_FLOAT_TRIES - 1; i >= 0; i--) {
    const Val scale = power * static_cast<double>(pj_power_of_ten(i));
    const Val tried = round_to_even(real * scale) / scale;
    result.value = select(tried.to(f32).to(f64) == real, tried, result.value);
  }
  result.leave_undecided((size > PJ_MOST_SCALED_FLOAT) |
                         ((size < PJ_LEAST_SCALED_FLOAT) & (size > 0.0)));
  return result;
}

VectorValue compare_numbers(VectorValue left, int64_t relation, VectorValue right) {
  if (is_real(left) || is_real(right)) {
    left = to_real(left);
    right = to_real(right);
  } else if (left.value.type() != right.value.type()) {
    left.value = widened(left.value);
    right.value = widened(right.value);
  }
  return joined(left, right).with(holds(left.value, relation, right.value).bits());
}

VectorValue calculate(Node node, VectorValue left, const VectorValue& right) {
  switch (node->op) {
    case Op::Abs:
      return left.with(absolute(left.value));
    case Op::SquareRoot:
      return left.with(square_root(left.value));
    case Op::Floor:
      return left.with(floor(left.value));
    case Op::Ceiling:
      return left.with(ceiling(left.value));
    case Op::Round:
      return left.with(round_to_even(left.value));
    case Op::Negate:
      if (node->type == Type::Double) return left.with(-left.value);
      left.value = widened(left.value);
      left.leave_undecided(left.value == INT64_MIN);
      return to_integer(left.with(-left.value), node->type);
    case Op::Quotient:
    case Op::Remainder:
      return divide_whole(node, left, right);
    default:
      if (node->type != Type::Double) return calculate_integers(node, left, right);
  }
  const VectorValue first = to_real(left);
  const VectorValue second = to_real(right);
  const Val a = first.value;
  const Val b = second.value;
  VectorValue result = joined(first, second);
  if (node->op == Op::Divide) result.leave_undecided(b == 0.0);
  return result.with(node->op == Op::Add        ? a + b
                     : node->op == Op::Subtract ? a - b
                     : node->op == Op::Multiply ? a * b
                                                : a / b);
}

}  // namespace pj
