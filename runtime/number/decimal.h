/* Exact numbers of up to 38 digits. */
#ifndef PREDJIT_RUNTIME_NUMBER_DECIMAL_H
#define PREDJIT_RUNTIME_NUMBER_DECIMAL_H

#include "runtime/core/options.h"
#include "runtime/core/value.h"

PJ_BEGIN_C

enum { PJ_DECIMAL_DIGITS = 38, PJ_DECIMAL_TEXT_BYTES = 48 };

/* units / 10 ^ scale */
typedef struct pj_decimal {
  pj_wide units;
  int scale;
} pj_decimal;

/* For an exponent from 0 to 38. */
pj_wide pj_power_of_ten(int exponent);

static inline bool pj_is_exact(pj_kind kind) {
  return kind == PJ_INT || kind == PJ_LONG || kind == PJ_UNSIGNED || kind == PJ_DECIMAL;
}

/* Of a value whose kind is exact, or a boolean. */
static inline pj_decimal pj_decimal_of(const pj_value* value) {
  pj_decimal exact = {value->as.integer, 0};
  if (value->kind == PJ_UNSIGNED) exact.units = (uint64_t)value->as.integer;
  if (value->kind == PJ_DECIMAL) {
    exact.units = value->as.units;
    exact.scale = value->scale;
  }
  return exact;
}

static inline bool pj_is_integer(const pj_value* value) {
  return pj_is_exact(value->kind) && pj_decimal_of(value).scale == 0;
}

static inline bool pj_set_decimal(pj_value* value, pj_wide units, int scale) {
  value->kind = PJ_DECIMAL;
  value->scale = scale;
  value->as.units = units;
  return true;
}

static inline bool pj_fits_digits(pj_wide units, int digits) {
  return units < pj_power_of_ten(digits) && units > -pj_power_of_ten(digits);
}

/* For a positive divisor. False if it may not be rounded, and would have to be. */
bool pj_divide_rounding(pj_wide dividend, pj_wide divisor, pj_rounding rounding, pj_wide* quotient);

/* The units at another scale, which may be negative. False also if they pass 128 bits. */
bool pj_rescale(pj_decimal number, int scale, pj_rounding rounding, pj_wide* units);

/* The same number with no zero at the end of its fraction. */
pj_decimal pj_shortest_decimal(pj_decimal number);

static inline void pj_drop_zeros(pj_value* decimal) {
  const pj_decimal shortest = pj_shortest_decimal(pj_decimal_of(decimal));
  pj_set_decimal(decimal, shortest.units, shortest.scale);
}

pj_relation pj_order_decimals(pj_decimal left, pj_decimal right);

/* Correctly rounded. */
double pj_decimal_to_real(pj_decimal number);

/* Writes every digit of its scale, without a terminator, and returns the size. */
size_t pj_format_decimal(pj_decimal number, char buffer[PJ_DECIMAL_TEXT_BYTES]);

/* The number by which the values of one kind are ordered: an exact number itself, a boolean as 0 or
 * 1, and else seconds: since 1970, since midnight, or in an interval whose months have 30 days.
 * False for any other kind. */
bool pj_magnitude(const pj_value* value, pj_decimal* magnitude);

PJ_END_C

#endif
