/* Exact numbers, times and versions as counts, which is how vector lanes hold them. */
#include <string.h>

#include <math.h>

#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/date/interval.h"
#include "runtime/number/number.h"
#include "runtime/semver/semver.h"
#include "runtime/timezone/timezone.h"

enum { NANOSECONDS_PER_TICK = PJ_NANOSECONDS_PER_SECOND / PJ_TICKS_PER_SECOND };

static bool leave_undecided(pj_context* context) {
  return pj_fail(context, "the value does not fit a lane");
}

PJ_DEFINE(pj_units) {
  pj_unit unit;
  memcpy(&unit, &site->option, sizeof unit);
  const pj_rounding rounding = (pj_rounding)unit.rounding;
  pj_decimal magnitude;
  pj_wide count = 0;
  const bool fits =
      pj_magnitude(arguments[0], &magnitude) &&
      pj_rescale(magnitude, unit.scale, rounding, &count) &&
      (!unit.is_day || pj_divide_rounding(count, PJ_SECONDS_PER_DAY, rounding, &count)) &&
      count == (int64_t)count;
  return fits ? pj_set_integer(result, PJ_LONG, (int64_t)count) : leave_undecided(context);
}

PJ_DEFINE(pj_real_of_units) {
  return pj_set_double(
      result, pj_decimal_to_real((pj_decimal){arguments[0]->as.integer, (int)site->option}));
}

static pj_timestamp time_of_units(const pj_site* site, const pj_value* count) {
  const int scale = (int)(site->option & PJ_FIRST_OPTION_MASK);
  if (scale != PJ_IN_DAYS)
    return pj_timestamp_from_units(count->as.integer, (int64_t)pj_power_of_ten(scale));
  return (pj_timestamp){(int64_t)((uint64_t)count->as.integer * PJ_SECONDS_PER_DAY)};
}

PJ_DEFINE(pj_part_of_units) {
  const pj_date_part part = (pj_date_part)(site->option >> PJ_SECOND_OPTION);
  return pj_set_integer(result, PJ_LONG,
                        pj_timestamp_part(time_of_units(site, arguments[0]), part));
}

PJ_DEFINE(pj_day_of_units) {
  const int64_t seconds = time_of_units(site, arguments[0]).seconds;
  return pj_set_integer(result, PJ_LONG, pj_floor_divide(seconds, PJ_SECONDS_PER_DAY));
}

static bool is_within_32_bits(const pj_value* number) {
  return number->as.integer == (int32_t)number->as.integer;
}

PJ_DEFINE(pj_first_day) {
  if (!is_within_32_bits(arguments[0])) return leave_undecided(context);
  const pj_interval unit = pj_interval_of_unit((pj_time_unit)site->option);
  return pj_set_integer(result, PJ_LONG, pj_first_day_of(unit, arguments[0]->as.integer));
}

PJ_DEFINE(pj_day_after_months) {
  if (!is_within_32_bits(arguments[0]) || !is_within_32_bits(arguments[1]))
    return leave_undecided(context);
  return pj_set_integer(result, PJ_LONG,
                        pj_add_months(arguments[0]->as.integer, (int32_t)arguments[1]->as.integer));
}

PJ_DEFINE(pj_shift_units) {
  const bool to_instant = (site->option & PJ_TO_INSTANT) != 0;
  pj_timestamp time = time_of_units(site, arguments[0]);
  time.is_instant = !to_instant;
  const pj_timestamp shifted =
      (to_instant ? pj_instant_of : pj_local_of)(context, time, arguments[1]->as.integer);
  const pj_wide count =
      arguments[0]->as.integer + ((pj_wide)shifted.seconds - time.seconds) *
                                     pj_power_of_ten((int)(site->option & PJ_FIRST_OPTION_MASK));
  if (count != (int64_t)count) return leave_undecided(context);
  return pj_set_integer(result, PJ_LONG, (int64_t)count);
}

PJ_DEFINE(pj_centered) {
  const pj_decimal number = pj_decimal_of(arguments[0]);
  if (number.scale != 0 || number.units >> 64 != 0) return leave_undecided(context);
  return pj_set_integer(result, PJ_LONG, (int64_t)(number.units + INT64_MIN));
}

PJ_DEFINE(pj_nearest_units) {
  const double scaled = arguments[0]->as.real * (double)pj_power_of_ten((int)site->option);
  const double whole = nearbyint(scaled);
  if (!(fabs(scaled) < PJ_MOST_NEAREST_UNITS) || fabs(scaled - whole) > PJ_FARTHEST_FROM_A_UNIT)
    return leave_undecided(context);
  return pj_set_integer(result, PJ_LONG, (int64_t)whole);
}

static pj_wide ticks_of(pj_timestamp time) {
  return (pj_wide)time.seconds * PJ_TICKS_PER_SECOND + time.nanoseconds / NANOSECONDS_PER_TICK;
}

PJ_DEFINE(pj_datetime_of_units) {
  const pj_wide ticks = ticks_of(time_of_units(site, arguments[0])) + PJ_TICKS_AT_UNIX_EPOCH;
  if (ticks < 0 || ticks > PJ_LAST_TICK) return leave_undecided(context);
  return pj_set_integer(result, PJ_DATETIME, (int64_t)ticks);
}

PJ_DEFINE(pj_ticks_in_text) {
  const pj_date_syntax syntax = (pj_date_syntax)(site->option & PJ_FIRST_OPTION_MASK);
  const pj_rounding rounding = (pj_rounding)(site->option >> PJ_SECOND_OPTION);
  pj_timestamp time;
  const pj_text text = arguments[0]->as.text;
  if (site->argument_count > 1
          ? !pj_parse_time_by(context, text, arguments[1]->as.text, &time, NULL)
          : !pj_parse_date(text, syntax, context->locale, &time)) {
    return pj_set_null(result);
  }
  const bool is_rounded = time.nanoseconds % NANOSECONDS_PER_TICK != 0;
  const pj_wide ticks = ticks_of(time) | (is_rounded && rounding == PJ_TO_ODD ? 1 : 0);
  if (ticks != (int64_t)ticks || (is_rounded && rounding == PJ_UNROUNDED))
    return leave_undecided(context);
  return pj_set_integer(result, PJ_LONG, (int64_t)ticks);
}

PJ_DEFINE(pj_double_in_text) {
  const int64_t exact = INT64_C(1) << 53;
  if (!pj_parse_number(arguments[0]->as.text, context->locale, result)) return pj_set_null(result);
  if (result->kind == PJ_DOUBLE) return true;
  const bool is_integer = result->kind == PJ_INT || result->kind == PJ_LONG;
  if (!is_integer || result->as.integer > exact || result->as.integer < -exact)
    return leave_undecided(context);
  return pj_set_double(result, (double)result->as.integer);
}

PJ_DEFINE(pj_release_in_text) {
  pj_semver version;
  if (!pj_parse_semver(arguments[0]->as.text, (pj_semver_syntax)site->option, &version) ||
      version.prerelease.size != 0) {
    return pj_set_null(result);
  }
  return pj_set_integer(result, PJ_LONG,
                        pj_release_key(version.major, version.minor, version.patch));
}

PJ_DEFINE(pj_short_number) {
  pj_value number;
  if (!pj_parse_exact_number(arguments[0]->as.text, context->locale, &number))
    return leave_undecided(context);
  if (number.kind == PJ_DOUBLE || pj_is_short_number(&number))
    return pj_set_double(result, pj_real_of(&number));
  if (site->option != PJ_TO_ODD) return leave_undecided(context);
  pj_decimal cut = pj_decimal_of(&number);
  pj_wide unit = 1;
  while (!pj_fits_digits(cut.units / unit, PJ_CUT_DIGITS)) unit *= 10;
  cut.units += (cut.units < 0 ? -unit : unit) / 2 - cut.units % unit;
  return pj_set_double(result, pj_decimal_to_real(cut));
}

PJ_DEFINE(pj_between) {
  return pj_set_boolean(result,
                        (pj_order_numbers(arguments[0], arguments[1]) & PJ_GREATER_EQUAL) != 0 &&
                            (pj_order_numbers(arguments[0], arguments[2]) & PJ_LESS_EQUAL) != 0);
}

PJ_DEFINE(pj_within) {
  pj_between(context, site, arguments, result);
  if (result->as.integer == 0) return leave_undecided(context);
  return arguments[0]->kind == PJ_DOUBLE
             ? pj_set_double(result, arguments[0]->as.real + 0.0)
             : pj_set_integer(result, PJ_LONG, arguments[0]->as.integer);
}
