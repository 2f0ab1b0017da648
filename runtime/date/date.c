/* The operations on moments. */
#include "runtime/date/date.h"

#include "runtime/core/operations.h"

enum { NANOSECONDS_PER_TICK = 100, TICKS_PER_MICROSECOND = 10 };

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
    case PJ_UNIX_SECONDS:
      break;
  }
  return time.seconds;
}

pj_timestamp pj_timestamp_from_ticks(int64_t ticks) {
  return (pj_timestamp){
      pj_floor_divide(ticks, PJ_TICKS_PER_SECOND) - PJ_TICKS_AT_UNIX_EPOCH / PJ_TICKS_PER_SECOND,
      pj_floor_remainder(ticks, PJ_TICKS_PER_SECOND) * NANOSECONDS_PER_TICK};
}

PJ_DEFINE(pj_to_timestamp) {
  const pj_value* value = arguments[0];
  pj_timestamp* time = &result->as.timestamp;
  switch (value->kind) {
    case PJ_TEXT:
      if (pj_parse_date(value->as.text, (pj_date_syntax)site->option, context->locale, time)) break;
      return pj_set_null(result);
    case PJ_DATE:
      time->nanoseconds = 0;
      if (site->option == PJ_FULL_DATE ||
          __builtin_mul_overflow(value->as.integer, PJ_SECONDS_PER_DAY, &time->seconds)) {
        return pj_set_null(result);
      }
      break;
    case PJ_DATETIME:
      *time = pj_timestamp_from_ticks(value->as.integer);
      break;
    case PJ_TIMESTAMP:
      *time = value->as.timestamp;
      break;
    default:
      return pj_set_null(result);
  }
  result->kind = PJ_TIMESTAMP;
  return true;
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
