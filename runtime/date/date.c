/* The calendar. It repeats every era of 400 years, and with years that start in March the leap day
 * comes last, so the start of each month is a linear function of its number. */
#include "runtime/date/date.h"

#include "runtime/core/operations.h"

enum {
  YEARS_PER_ERA = 400,
  DAYS_PER_ERA = 146097,
  DAYS_PER_FOUR_YEARS = 1461,
  DAYS_PER_FIVE_MONTHS = 153,
  DAYS_FROM_MARCH_0000_TO_1970 = 719468,
  NANOSECONDS_PER_TICK = 100,
  TICKS_PER_MICROSECOND = 10
};

static uint32_t days_before(uint32_t months_since_march) {
  return (DAYS_PER_FIVE_MONTHS * months_since_march + 2) / 5;
}

int64_t pj_days_from_civil(int64_t year, int month, int day) {
  if (month <= 2) year--;
  int64_t era = pj_floor_divide(year, YEARS_PER_ERA);
  uint32_t years = (uint32_t)(year - era * YEARS_PER_ERA);
  uint32_t days = years * 365 + years / 4 - years / 100 +
                  days_before((uint32_t)(month <= 2 ? month + 9 : month - 3));
  return era * DAYS_PER_ERA + days + day - 1 - DAYS_FROM_MARCH_0000_TO_1970;
}

pj_civil pj_civil_from_days(int64_t days) {
  days += DAYS_FROM_MARCH_0000_TO_1970;
  int64_t era = pj_floor_divide(days, DAYS_PER_ERA);
  /* In quarter days, centuries and years have one length each. */
  uint32_t in_era = 4 * (uint32_t)(days - era * DAYS_PER_ERA) + 3;
  uint32_t in_century = in_era % DAYS_PER_ERA | 3;
  uint32_t years = in_era / DAYS_PER_ERA * 100 + in_century / DAYS_PER_FOUR_YEARS;
  uint32_t day_of_year = in_century % DAYS_PER_FOUR_YEARS / 4;
  uint32_t months = (5 * day_of_year + 2) / DAYS_PER_FIVE_MONTHS;
  bool next_year = months >= 10;
  return (pj_civil){era * YEARS_PER_ERA + years + next_year,
                    (int)(next_year ? months - 9 : months + 3),
                    (int)(day_of_year - days_before(months) + 1)};
}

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
