/* The proleptic Gregorian calendar, and dates in text. */
#ifndef PREDJIT_RUNTIME_DATE_DATE_H
#define PREDJIT_RUNTIME_DATE_DATE_H

#include "runtime/core/context.h"
#include "runtime/core/options.h"

PJ_BEGIN_C

typedef struct pj_civil {
  int64_t year;
  int month; /* from 1 */
  int day;   /* from 1 */
} pj_civil;

/* For a positive divisor: the quotient rounded down, and what remains. */
static inline int64_t pj_floor_divide(int64_t value, int64_t divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

static inline int64_t pj_floor_remainder(int64_t value, int64_t divisor) {
  return value % divisor + (value % divisor < 0 ? divisor : 0);
}

static inline bool pj_is_leap_year(int64_t year) {
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* `month` is 1 to 12. */
static inline int pj_days_in_month(int64_t year, int month) {
  if (month == 2) return pj_is_leap_year(year) ? 29 : 28;
  return 30 + ((month + month / 8) & 1);
}

/* Days count from 1970-01-01. These hold for every day that an int64 of seconds reaches. */
int64_t pj_days_from_civil(int64_t year, int month, int day);
pj_civil pj_civil_from_days(int64_t days);

/* Sunday is 0. */
static inline int pj_weekday(int64_t days) { return (int)pj_floor_remainder(days + 4, 7); }

/* The body of DatePart. */
int64_t pj_timestamp_part(pj_timestamp time, pj_date_part part);

/* The moment of a PJ_DATETIME. */
pj_timestamp pj_timestamp_from_ticks(int64_t ticks);

/* Reads a date of the years 0000 to 9999, with an optional time and zone. ASCII white space may
 * surround only a PJ_PADDED_DATE. A fraction of any length is rounded down to nanoseconds. A
 * weekday must be the right one. */
bool pj_parse_date(pj_text text, pj_date_syntax syntax, pj_locale locale, pj_timestamp* out);

PJ_END_C

#endif
