/* The parts of a moment, and dates in text. */
#ifndef PREDJIT_RUNTIME_DATE_DATE_H
#define PREDJIT_RUNTIME_DATE_DATE_H

#include "runtime/core/context.h"
#include "runtime/core/options.h"
#include "runtime/date/calendar.h"

PJ_BEGIN_C

/* The body of DatePart. */
int64_t pj_timestamp_part(pj_timestamp time, pj_date_part part);

/* The moment of a PJ_DATETIME. */
pj_timestamp pj_timestamp_from_ticks(int64_t ticks);

/* From a count since 1970 of a unit that divides a second. It is no instant. */
static inline pj_timestamp pj_timestamp_from_units(int64_t count, int64_t per_second) {
  const pj_timestamp time = {
      pj_floor_divide(count, per_second),
      (int32_t)(pj_floor_remainder(count, per_second) * (PJ_NANOSECONDS_PER_SECOND / per_second))};
  return time;
}

/* From nanoseconds since 1970. False if its seconds pass 64 bits. */
bool pj_timestamp_from_wide(pj_wide nanoseconds, bool is_instant, pj_timestamp* out);

/* The timestamp of a date, datetime or timestamp. False for any other kind. */
bool pj_moment_of(const pj_value* value, pj_timestamp* out);

/* Takes a whole month's or weekday's name, or its first three letters, from the start of the text.
 * Gives January or Sunday as 0, or else -1. */
int pj_take_month_name(pj_text* text);
int pj_take_weekday_name(pj_text* text);

/* Reads a date of the years 0000 to 9999, with an optional time and zone. ASCII white space may
 * surround only a PJ_PADDED_DATE. A fraction of any length is rounded down to nanoseconds. A
 * weekday must be the right one. It is an instant if it has a zone. */
bool pj_parse_date(pj_text text, pj_date_syntax syntax, pj_locale locale, pj_timestamp* out);

/* Where a text had the digits of each field. Every text that differs from it only in its digits has
 * them in the same places. */
typedef struct pj_date_layout {
  pj_text year, month, day, hour, minute, second, fraction, offset_hours, offset_minutes;
  /* What its words and signs said, or else PJ_NOT_GIVEN. */
  int named_month;
  int weekday;
  int half_of_day;  /* 0 or 12 */
  int named_offset; /* in minutes; 0 if there is none */
  bool is_west;     /* the offset has a minus sign */
  bool is_odd;      /* it has more to it than this */
} pj_date_layout;
enum { PJ_NOT_GIVEN = -1 };

/* pj_parse_date, for the layout. */
bool pj_find_date_layout(pj_text text, pj_date_syntax syntax, pj_locale locale,
                         pj_date_layout* layout);

/* The body of ParseTime. `layout` may be NULL. */
bool pj_parse_time_by(pj_context* context, pj_text text, pj_text format, pj_timestamp* out,
                      pj_date_layout* layout);

/* HH:MM[:SS[.f]], perhaps with AM or PM, as nanoseconds since midnight. */
bool pj_parse_time_of_day(pj_text text, int64_t* nanoseconds);

/* The byte before the first letter that is no field of a format of strptime, or NULL. */
const char* pj_time_format_fault(pj_text format, bool* has_zone);

PJ_END_C

#endif
