#include "runtime/number/narrow_floats.h"

#include <fast_float/fast_float.h>
#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <initializer_list>

#include "runtime/core/operations.h"

namespace {

using Digits = std::array<char, 32>;

double read(const Digits& digits, const char* end) {
  double real = 0;
  fast_float::from_chars(digits.data(), end, real);
  return real;
}

double rounded_to_half(double real) {
  constexpr int fraction_bits = 10;
  constexpr int least_exponent = -14;
  const int shift = fraction_bits - std::max(std::ilogb(real), least_exponent);
  return std::ldexp(std::nearbyint(std::ldexp(real, shift)), -shift);
}

// A whole one is taken as it is: 65504 is a likelier meaning than 65500.
double half_as_written(double real) {
  constexpr int most_digits = 5;
  Digits digits;
  for (int count = 1; count <= most_digits && real != std::floor(real); count++) {
    const double tried = read(digits, fmt::format_to(digits.data(), "{:.{}g}", real, count));
    if (rounded_to_half(tried) == real) return tried;
  }
  return real;
}

double scaled_float_as_written(double real) {
  double power = 1;
  for (const double step : PJ_SCALING_STEPS) {
    if (std::abs(real) * (power * step) < PJ_SIX_DIGITS) power *= step;
  }
  for (int i = 0; i < PJ_FLOAT_TRIES; i++, power *= 10) {
    const double tried = std::nearbyint(real * power) / power;
    if (static_cast<float>(tried) == real) return tried;
  }
  return real;
}

}  // namespace

double pj_real_as_written(double real, int bits) {
  if (real == 0 || !std::isfinite(real)) return real;
  if (bits == 16) return half_as_written(real);
  if (std::abs(real) >= PJ_LEAST_SCALED_FLOAT && std::abs(real) <= PJ_MOST_SCALED_FLOAT)
    return scaled_float_as_written(real);
  Digits digits;
  const double written =
      read(digits, fmt::format_to(digits.data(), FMT_COMPILE("{}"), static_cast<float>(real)));
  // Rounding twice can miss.
  return static_cast<float>(written) == real ? written : real;
}

PJ_DEFINE(pj_as_written) {
  return pj_set_double(result,
                       pj_real_as_written(arguments[0]->as.real, static_cast<int>(site->option)));
}
