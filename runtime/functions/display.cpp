// Values as the to-string functions and templates of the expr dialect write them.
#include <fmt/core.h>

#include <cmath>

#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/functions/convert.h"
#include "runtime/number/number.h"

namespace {

char* put_moment(char* out, pj_civil date, int64_t second) {
  return fmt::format_to(out, "{:02}/{:02}/{:04} {:02}:{:02}:{:02}", date.month, date.day, date.year,
                        second / 3600, second / 60 % 60, second % 60);
}

char* put_moment(char* out, pj_timestamp time) {
  return put_moment(out, pj_civil_from_days(pj_floor_divide(time.seconds, PJ_SECONDS_PER_DAY)),
                    pj_floor_remainder(time.seconds, PJ_SECONDS_PER_DAY));
}

// Writes nothing for a value that is shown in its usual text form.
char* put_special(char* out, const pj_value& value) {
  switch (value.kind) {
    case PJ_BOOLEAN:
      return fmt::format_to(out, "{}", value.as.integer != 0 ? "True" : "False");
    case PJ_DECIMAL:
      if (value.scale == 0) return out;
      return put_special(out, {.kind = PJ_DOUBLE, .as = {.real = pj_real_of(&value)}});
    case PJ_DOUBLE:
      // Adding zero drops the sign of a negative zero.
      return std::isfinite(value.as.real) ? fmt::format_to(out, "{:.15G}", value.as.real + 0.0)
                                          : out;
    case PJ_DATE:
      return put_moment(out, pj_civil_from_days(value.as.integer), 0);
    case PJ_DATETIME:
      return put_moment(out, pj_timestamp_from_ticks(value.as.integer));
    case PJ_TIMESTAMP:
      return put_moment(out, value.as.timestamp);
    default:
      return out;
  }
}

}  // namespace

bool pj_display_value(pj_context* context, const pj_value* value, pj_value* result) {
  pj_writer writer = pj_writer_open(context);
  writer.unlimited = true;
  char special[PJ_SCALAR_TEXT_BYTES];
  if (const char* end = put_special(special, *value); end != special) {
    pj_write(&writer, special, end - special);
  } else {
    pj_write_text(&writer, value);
  }
  return pj_writer_finish(&writer, PJ_TEXT, result);
}

PJ_DEFINE(pj_display) {
  const pj_value* value = arguments[0];
  if (value->kind == PJ_TEXT) return pj_set_text(result, value->as.text.data, value->as.text.size);
  return pj_display_value(context, value, result);
}
