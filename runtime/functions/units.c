/* Exact numbers and times as counts of a unit, which is how vector lanes hold them. */
#include <string.h>

#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/number/number.h"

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

PJ_DEFINE(pj_moment_of_units) {
  const int64_t per_second = (int64_t)pj_power_of_ten((int)site->option);
  return pj_set_timestamp(result, pj_timestamp_from_units(arguments[0]->as.integer, per_second));
}

PJ_DEFINE(pj_short_number) {
  pj_value number;
  if (!pj_parse_exact_number(arguments[0]->as.text, context->locale, &number) ||
      !pj_is_short_number(&number)) {
    return leave_undecided(context);
  }
  return pj_set_double(result, pj_real_of(&number));
}

PJ_DEFINE(pj_within) {
  const int64_t count = arguments[0]->as.integer;
  if (count < arguments[1]->as.integer || count > arguments[2]->as.integer)
    return leave_undecided(context);
  return pj_set_integer(result, PJ_LONG, count);
}
