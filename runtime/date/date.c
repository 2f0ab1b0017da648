/* The operations on moments. */
#include "runtime/date/date.h"

#include <math.h>

#include "runtime/core/operations.h"
#include "runtime/number/number.h"

enum { TICKS_PER_MICROSECOND = 10 };

int64_t pj_timestamp_part(pj_timestamp time, pj_date_part part) {
  int64_t days = pj_floor_divide(time.seconds, PJ_SECONDS_PER_DAY);
  uint32_t seconds = (uint32_t)pj_floor_remainder(time.seconds, PJ_SECONDS_PER_DAY);
  switch (part) {
    case PJ_YEAR:
      return pj_civil_from_days(days).year;
    case PJ_CENTURY:
      return pj_floor_divide(pj_civil_from_days(days).year, 100);
    case PJ_YEAR_OF_CENTURY:
      return pj_floor_remainder(pj_civil_from_days(days).year, 100);
    case PJ_MONTH:
      return pj_civil_from_days(days).month;
    case PJ_DAY:
      return pj_civil_from_days(days).day;
    case PJ_DAY_OF_YEAR:
      return days - pj_days_from_civil(pj_civil_from_days(days).year, 1, 1) + 1;
    case PJ_WEEKDAY:
      return pj_weekday(days);
    case PJ_HOUR:
      return seconds / 3600;
    case PJ_HOUR_OF_12:
      return (seconds / 3600 + 11) % 12 + 1;
    case PJ_MINUTE:
      return seconds / 60 % 60;
    case PJ_SECOND:
      return seconds % 60;
    case PJ_MILLISECOND:
      return time.nanoseconds / 1000000;
    case PJ_MICROSECOND:
      return time.nanoseconds / 1000;
    case PJ_ISO_YEAR:
      return pj_iso_week_of(days).year;
    case PJ_ISO_WEEK:
      return pj_iso_week_of(days).week;
    case PJ_UNIX_SECONDS:
      break;
  }
  return time.seconds;
}

pj_timestamp pj_timestamp_from_ticks(int64_t ticks) {
  pj_timestamp time = pj_timestamp_from_units(ticks, PJ_TICKS_PER_SECOND);
  time.seconds -= PJ_TICKS_AT_UNIX_EPOCH / PJ_TICKS_PER_SECOND;
  time.is_instant = true;
  return time;
}

bool pj_timestamp_from_wide(pj_wide nanoseconds, bool is_instant, pj_timestamp* out) {
  pj_wide seconds = 0;
  pj_divide_rounding(nanoseconds, PJ_NANOSECONDS_PER_SECOND, PJ_FLOOR, &seconds);
  if (seconds != (int64_t)seconds) return false;
  *out = (pj_timestamp){(int64_t)seconds,
                        (int32_t)(nanoseconds - seconds * PJ_NANOSECONDS_PER_SECOND), is_instant};
  return true;
}

bool pj_moment_of(const pj_value* value, pj_timestamp* out) {
  if (value->kind == PJ_DATE) {
    *out = (pj_timestamp){0};
    return !__builtin_mul_overflow(value->as.integer, PJ_SECONDS_PER_DAY, &out->seconds);
  }
  if (value->kind == PJ_DATETIME) *out = pj_timestamp_from_ticks(value->as.integer);
  if (value->kind == PJ_TIMESTAMP) *out = value->as.timestamp;
  return value->kind == PJ_DATETIME || value->kind == PJ_TIMESTAMP;
}

PJ_DEFINE(pj_to_timestamp) {
  const pj_value* value = arguments[0];
  const pj_date_syntax syntax = (pj_date_syntax)site->option;
  pj_timestamp* time = &result->as.timestamp;
  const bool is_moment =
      value->kind == PJ_TEXT
          ? pj_parse_date(value->as.text, syntax, context->locale, time)
          : (value->kind != PJ_DATE || syntax != PJ_FULL_DATE) && pj_moment_of(value, time);
  result->kind = is_moment ? PJ_TIMESTAMP : PJ_NULL;
  return true;
}

PJ_DEFINE(pj_to_date) {
  const int64_t days = pj_floor_divide(arguments[0]->as.timestamp.seconds, PJ_SECONDS_PER_DAY);
  return pj_set_integer(result, PJ_DATE, days);
}

PJ_DEFINE(pj_to_time) {
  const pj_value* value = arguments[0];
  pj_timestamp time;
  int64_t nanoseconds = 0;
  if (value->kind == PJ_TIME) return pj_set_integer(result, PJ_TIME, value->as.integer);
  if (value->kind == PJ_TEXT && pj_parse_time_of_day(value->as.text, &nanoseconds))
    return pj_set_integer(result, PJ_TIME, nanoseconds);
  if (value->kind == PJ_TEXT
          ? !pj_parse_date(value->as.text, PJ_PADDED_DATE, context->locale, &time)
          : !pj_moment_of(value, &time)) {
    return pj_set_null(result);
  }
  const int64_t seconds = pj_floor_remainder(time.seconds, PJ_SECONDS_PER_DAY);
  return pj_set_integer(result, PJ_TIME, seconds * PJ_NANOSECONDS_PER_SECOND + time.nanoseconds);
}

PJ_DEFINE(pj_seconds) {
  pj_decimal seconds;
  return pj_magnitude(arguments[0], &seconds) ? pj_set_decimal(result, seconds.units, seconds.scale)
                                              : pj_set_null(result);
}

/* A double has no more than microseconds to give. */
PJ_DEFINE(pj_from_seconds) {
  enum { MICROSECOND_DIGITS = 6 };
  const pj_value* number = arguments[0];
  const bool is_real = number->kind == PJ_DOUBLE;
  const double microseconds = is_real ? nearbyint(number->as.real * 1e6) : 0;
  pj_wide nanoseconds = 0;
  result->kind = PJ_TIMESTAMP;
  return (fabs(microseconds) < 0x1p100 &&
          pj_rescale(is_real ? (pj_decimal){(pj_wide)microseconds, MICROSECOND_DIGITS}
                             : pj_decimal_of(number),
                     PJ_NANOSECOND_DIGITS, PJ_HALF_AWAY, &nanoseconds) &&
          pj_timestamp_from_wide(nanoseconds, false, &result->as.timestamp)) ||
         pj_fail(context, "%g seconds are out of range for a timestamp", pj_real_of(number));
}

PJ_DEFINE(pj_date_part_of) {
  return pj_set_integer(result, PJ_LONG,
                        pj_timestamp_part(arguments[0]->as.timestamp, (pj_date_part)site->option));
}

/* A time outside the years of a datetime is taken for the nearest one inside. */
PJ_DEFINE(pj_now) {
  const int64_t first = -PJ_TICKS_AT_UNIX_EPOCH / TICKS_PER_MICROSECOND;
  const int64_t last = (PJ_LAST_TICK - PJ_TICKS_AT_UNIX_EPOCH) / TICKS_PER_MICROSECOND;
  int64_t now = context->now < first ? first : context->now > last ? last : context->now;
  return pj_set_integer(result, PJ_DATETIME, now * TICKS_PER_MICROSECOND + PJ_TICKS_AT_UNIX_EPOCH);
}
