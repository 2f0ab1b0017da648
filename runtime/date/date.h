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

/* Reads a date of the years 0000 to 9999, with an optional time and zone. ASCII white space may
 * surround only a PJ_PADDED_DATE. A fraction of any length is rounded down to nanoseconds. A
 * weekday must be the right one. */
bool pj_parse_date(pj_text text, pj_date_syntax syntax, pj_locale locale, pj_timestamp* out);

PJ_END_C

#endif
