/* The parts of datetimes, timespans and versions that arithmetic and DatePart do not give. */
#include <inttypes.h>
#include <math.h>

#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/functions/convert.h"

enum { TICKS_PER_MILLISECOND = PJ_TICKS_PER_SECOND / 1000, LAST_YEAR = 9999, MONTHS = 12 };

PJ_DEFINE(pj_ticks) { return pj_set_integer(result, PJ_LONG, arguments[0]->as.integer); }

PJ_DEFINE(pj_from_ticks) { return pj_set_integer(result, PJ_TIMESPAN, arguments[0]->as.integer); }

PJ_DEFINE(pj_from_units) {
  const int64_t most_milliseconds = INT64_MAX / TICKS_PER_MILLISECOND;
  const int64_t unit = site->option / TICKS_PER_MILLISECOND;
  const double milliseconds = round(arguments[0]->as.real * (double)unit);
  if (!(fabs(milliseconds) <= (double)most_milliseconds)) {
    return pj_fail(context, "%s is out of range for a timespan",
                   pj_describe_value(arguments[0]).text);
  }
  return pj_set_integer(result, PJ_TIMESPAN, (int64_t)milliseconds * TICKS_PER_MILLISECOND);
}

PJ_DEFINE(pj_month_length) {
  const int64_t year = arguments[0]->as.integer;
  const int64_t month = arguments[1]->as.integer;
  if (year < 1 || year > LAST_YEAR) {
    return pj_fail(context, "the year %" PRId64 " is outside 1 to 9999", year);
  }
  if (month < 1 || month > MONTHS) {
    return pj_fail(context, "the month %" PRId64 " is outside 1 to 12", month);
  }
  return pj_set_integer(result, PJ_INT, pj_days_in_month(year, (int)month));
}

PJ_DEFINE(pj_version_part) {
  return pj_set_integer(result, PJ_INT, arguments[0]->as.version[site->option]);
}
