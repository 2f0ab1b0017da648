/* Text read as each type of the expr dialect. */
#include <strings.h>

#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/functions/convert.h"
#include "runtime/number/number.h"
#include "runtime/text/quote.h"
#include "runtime/text/text.h"

enum { VERSION_PARTS = 4, HOURS_PER_DAY = 24, SEXAGESIMAL = 60, TICK_DIGITS = 7 };

typedef struct scanner {
  const char* at;
  const char* end;
} scanner;

static bool take(scanner* in, char byte) {
  if (in->at == in->end || *in->at != byte) return false;
  in->at++;
  return true;
}

static bool at_digit(const scanner* in) {
  return in->at != in->end && *in->at >= '0' && *in->at <= '9';
}

/* A run of digits whose value is below `bound`. */
static bool take_number(scanner* in, int64_t bound, int64_t* number) {
  if (!at_digit(in)) return false;
  for (*number = 0; at_digit(in); in->at++) {
    *number = *number * 10 + (*in->at - '0');
    if (*number >= bound) return false;
  }
  return true;
}

/* Digits past the last tick are dropped. */
static bool take_fraction(scanner* in, int64_t* ticks) {
  if (!at_digit(in)) return false;
  for (int i = 0; i < TICK_DIGITS; i++) *ticks = *ticks * 10 + (at_digit(in) ? *in->at++ - '0' : 0);
  while (at_digit(in)) in->at++;
  return true;
}

/* hh:mm[:ss[.f]] */
static bool take_time(scanner* in, int64_t* ticks) {
  int64_t hours = 0;
  int64_t minutes = 0;
  int64_t seconds = 0;
  int64_t fraction = 0;
  if (!take_number(in, HOURS_PER_DAY, &hours) || !take(in, ':') ||
      !take_number(in, SEXAGESIMAL, &minutes)) {
    return false;
  }
  if (take(in, ':') && (!take_number(in, SEXAGESIMAL, &seconds) ||
                        (take(in, '.') && !take_fraction(in, &fraction)))) {
    return false;
  }
  *ticks =
      ((hours * SEXAGESIMAL + minutes) * SEXAGESIMAL + seconds) * PJ_TICKS_PER_SECOND + fraction;
  return true;
}

static bool read_timespan(scanner in, pj_value* result) {
  const bool negative = take(&in, '-');
  const scanner start = in;
  int64_t days = 0;
  int64_t time = 0;
  if (!take_number(&in, INT32_MAX, &days)) return false;
  if (in.at != in.end) {
    if (!take(&in, '.')) {
      in = start;
      days = 0;
    }
    if (!take_time(&in, &time) || in.at != in.end) return false;
  }
  const __int128 ticks = ((__int128)days * PJ_TICKS_PER_DAY + time) * (negative ? -1 : 1);
  return ticks == (int64_t)ticks && pj_set_integer(result, PJ_TIMESPAN, (int64_t)ticks);
}

static bool read_version(scanner in, pj_value* result) {
  int count = 0;
  do {
    int64_t part = 0;
    if (count == VERSION_PARTS || !take_number(&in, (int64_t)INT32_MAX + 1, &part)) return false;
    result->as.version[count++] = (int32_t)part;
  } while (take(&in, '.'));
  if (count < 2 || in.at != in.end) return false;
  while (count < VERSION_PARTS) result->as.version[count++] = -1;
  result->kind = PJ_VERSION;
  return true;
}

static bool read_boolean(pj_text text, pj_value* result) {
  const bool truth = text.size == sizeof "true" - 1;
  return (truth || text.size == sizeof "false" - 1) &&
         strncasecmp(text.data, truth ? "true" : "false", text.size) == 0 &&
         pj_set_boolean(result, truth);
}

static bool read_integer(pj_text text, pj_kind kind, pj_locale locale, pj_value* result) {
  if (!pj_parse_number(text, locale, result) || result->kind != PJ_LONG) return false;
  result->kind = kind;
  return kind == PJ_LONG || result->as.integer == (int32_t)result->as.integer;
}

/* A date comes back as a timestamp, which may lie outside the range of a datetime. */
static bool read_as(pj_text text, pj_kind kind, pj_locale locale, pj_value* result) {
  const pj_text trimmed = pj_trim_ascii(text);
  const scanner in = {trimmed.data, trimmed.data + trimmed.size};
  switch (kind) {
    case PJ_BOOLEAN:
      return read_boolean(trimmed, result);
    case PJ_INT:
    case PJ_LONG:
      return read_integer(trimmed, kind, locale, result);
    case PJ_DOUBLE:
      return pj_parse_number(trimmed, locale, result) && pj_set_double(result, pj_real_of(result));
    case PJ_TEXT:
      return pj_set_text(result, text.data, text.size);
    case PJ_DATETIME:
      result->kind = PJ_TIMESTAMP;
      return pj_parse_date(trimmed, PJ_ANY_DATE, locale, &result->as.timestamp);
    case PJ_TIMESPAN:
      return read_timespan(in, result);
    default:
      return read_version(in, result);
  }
}

bool pj_parse_as(pj_context* context, pj_text text, pj_kinds kinds, pj_text field,
                 pj_value* result) {
  for (pj_kind kind = PJ_BOOLEAN; kind <= PJ_VERSION; kind++) {
    pj_value value;
    if ((kinds >> kind & 1) && read_as(text, kind, context->locale, &value)) {
      return pj_normalise(context, &value, result);
    }
  }
  const pj_phrase wanted = pj_describe_kinds(kinds);
  if (field.size == 0) return pj_fail(context, "%s is not %s", pj_quote(text).text, wanted.text);
  return pj_fail(context, "%s is not %s, in the field %s", pj_quote(text).text, wanted.text,
                 pj_quote(field).text);
}

PJ_DEFINE(pj_parse) {
  const pj_kinds kinds =
      site->argument_count > 1 ? pj_kin(arguments[1]->kind) : (pj_kinds)site->option;
  return pj_parse_as(context, arguments[0]->as.text, kinds, site->constant.as.text, result);
}
