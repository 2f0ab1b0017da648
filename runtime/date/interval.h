/* Intervals of months, days and nanoseconds. Each function returns false where one overflows. */
#ifndef PREDJIT_RUNTIME_DATE_INTERVAL_H
#define PREDJIT_RUNTIME_DATE_INTERVAL_H

#include "runtime/number/number.h"

PJ_BEGIN_C

/* A name such as "day", "days" or "d", in any case. */
bool pj_parse_time_unit(pj_text name, pj_time_unit* unit);

/* Only one of its three parts is not 0. */
pj_interval pj_interval_of_unit(pj_time_unit unit);
/* Of the day, week, month or longer unit that a day since 1970 is in. */
int64_t pj_first_day_of(pj_interval unit, int64_t day);

bool pj_set_interval(pj_value* value, pj_wide months, pj_wide days, pj_wide nanoseconds);

/* A length of time. Only what its nanoseconds cannot hold becomes days. */
bool pj_set_duration(pj_value* value, pj_wide nanoseconds);

/* A fraction of a month becomes days, and one of a day becomes microseconds. */
bool pj_scale_interval(pj_interval interval, const pj_value* factor, bool divides,
                       pj_value* result);

/* Such as "1 year 2 months", "1.5 h" or "3 days 04:05:06 ago". */
bool pj_parse_interval(pj_text text, pj_value* result);

PJ_END_C

#endif
