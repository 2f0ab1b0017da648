#include "runtime/number/decimal.h"

#include <fast_float/fast_float.h>
#include <fmt/compile.h>

#include <algorithm>
#include <array>

namespace {

constexpr auto powers_of_ten = [] {
  std::array<pj_wide, PJ_DECIMAL_DIGITS + 1> powers{1};
  for (size_t i = 1; i < powers.size(); i++) powers[i] = powers[i - 1] * 10;
  return powers;
}();

bool fits_word(pj_wide number) { return number == static_cast<int64_t>(number); }

// Dividing 128 bits is several times slower.
pj_wide truncated_quotient(pj_wide dividend, pj_wide divisor) {
  return fits_word(dividend) && fits_word(divisor)
             ? static_cast<int64_t>(dividend) / static_cast<int64_t>(divisor)
             : dividend / divisor;
}

}  // namespace

pj_wide pj_power_of_ten(int exponent) { return powers_of_ten[exponent]; }

bool pj_divide_rounding(pj_wide dividend, pj_wide divisor, pj_rounding rounding,
                        pj_wide* quotient) {
  *quotient = truncated_quotient(dividend, divisor);
  const pj_wide rest = dividend - *quotient * divisor;
  if (rest == 0) return true;
  const pj_wide size = rest < 0 ? -rest : rest;
  const bool moves_away =
      rounding == PJ_HALF_AWAY ? size >= divisor - size : (rounding == PJ_FLOOR) == (rest < 0);
  if (moves_away) *quotient += rest < 0 ? -1 : 1;
  return rounding != PJ_UNROUNDED;
}

bool pj_rescale(pj_decimal number, int scale, pj_rounding rounding, pj_wide* units) {
  const int added = scale - number.scale;
  *units = number.units;
  if (added == 0 || number.units == 0) return true;
  if (added > 0) {
    return added <= PJ_DECIMAL_DIGITS &&
           !__builtin_mul_overflow(number.units, powers_of_ten[added], units);
  }
  // Where every digit is dropped, only the sign counts.
  if (-added > PJ_DECIMAL_DIGITS)
    return pj_divide_rounding(number.units < 0 ? -1 : 1, 10, rounding, units);
  return pj_divide_rounding(number.units, powers_of_ten[-added], rounding, units);
}

pj_decimal pj_shortest_decimal(pj_decimal number) {
  for (pj_wide tenth = 0;
       number.scale > 0 && pj_divide_rounding(number.units, 10, PJ_UNROUNDED, &tenth);) {
    number = {tenth, number.scale - 1};
  }
  return number;
}

pj_relation pj_order_decimals(pj_decimal left, pj_decimal right) {
  const int scale = std::max(left.scale, right.scale);
  pj_wide first = 0;
  pj_wide second = 0;
  // One that overflows is further from zero than the other can be.
  if (!pj_rescale(left, scale, PJ_UNROUNDED, &first)) return left.units < 0 ? PJ_LESS : PJ_GREATER;
  if (!pj_rescale(right, scale, PJ_UNROUNDED, &second))
    return right.units < 0 ? PJ_GREATER : PJ_LESS;
  return first < second ? PJ_LESS : first > second ? PJ_GREATER : PJ_EQUAL;
}

double pj_decimal_to_real(pj_decimal number) {
  // Both are then exact as doubles, so their quotient is rounded once.
  constexpr int64_t most_units = int64_t{1} << 53;
  constexpr int most_scale = 18;
  if (number.units <= most_units && number.units >= -most_units && number.scale <= most_scale) {
    return static_cast<double>(static_cast<int64_t>(number.units)) /
           static_cast<double>(static_cast<int64_t>(powers_of_ten[number.scale]));
  }
  char text[PJ_DECIMAL_TEXT_BYTES];
  double real = 0;
  fast_float::from_chars(text, text + pj_format_decimal(number, text), real);
  return real;
}

size_t pj_format_decimal(pj_decimal number, char buffer[PJ_DECIMAL_TEXT_BYTES]) {
  auto size = static_cast<unsigned __int128>(number.units);
  char* out = buffer;
  if (number.units < 0) {
    *out++ = '-';
    size = -size;
  }
  out = fmt::format_to(out, FMT_COMPILE("{:0{}}"), size, number.scale + 1);
  if (number.scale == 0) return out - buffer;
  *(std::copy_backward(out - number.scale, out, out + 1) - 1) = '.';
  return out + 1 - buffer;
}

bool pj_magnitude(const pj_value* value, pj_decimal* magnitude) {
  constexpr int days_per_month = 30;
  *magnitude = {0, PJ_NANOSECOND_DIGITS};
  switch (value->kind) {
    case PJ_DATE:
      *magnitude = {pj_wide{value->as.integer} * PJ_SECONDS_PER_DAY, 0};
      return true;
    case PJ_TIME:
      magnitude->units = value->as.integer;
      return true;
    case PJ_TIMESTAMP:
      magnitude->units = pj_wide{value->as.timestamp.seconds} * PJ_NANOSECONDS_PER_SECOND +
                         value->as.timestamp.nanoseconds;
      return true;
    case PJ_INTERVAL: {
      const auto [months, days, nanoseconds] = value->as.interval;
      magnitude->units =
          (pj_wide{months} * days_per_month + days) * PJ_NANOSECONDS_PER_DAY + nanoseconds;
      return true;
    }
    default:
      if (value->kind != PJ_BOOLEAN && !pj_is_exact(value->kind)) return false;
      *magnitude = pj_decimal_of(value);
      return true;
  }
}
