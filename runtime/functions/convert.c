/* Checks and conversions between the types of the expr dialect, and their row errors. */
#include "runtime/functions/convert.h"

#include <math.h>
#include <stdio.h>

#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/functions/compare.h"
#include "runtime/nested/nested.h"
#include "runtime/number/number.h"
#include "runtime/text/quote.h"

enum { NANOSECONDS_PER_TICK = 100 };

static const char* name_of_kind(pj_kind kind) {
  static const char* const names[] = {"null",   "boolean",  "int",      "long",   "double",
                                      "string", "datetime", "timespan", "version"};
  if (kind <= PJ_VERSION) return names[kind];
  if (pj_is_exact(kind)) return "number";
  if (kind == PJ_TIME) return "time";
  if (kind == PJ_INTERVAL) return "interval";
  if (pj_kin(kind) == PJ_DATETIMES) return "date";
  return pj_is_list(kind) ? "list" : "map";
}

pj_phrase pj_describe_value(const pj_value* value) {
  pj_phrase phrase;
  char scalar[PJ_SCALAR_TEXT_BYTES];
  const int size = (int)pj_format_scalar(value, scalar);
  const char* name = name_of_kind(value->kind);
  if (value->kind == PJ_TEXT) {
    snprintf(phrase.text, sizeof phrase.text, "the string %s", pj_quote(value->as.text).text);
  } else if (size > 0) {
    snprintf(phrase.text, sizeof phrase.text, "the %s %.*s", name, size, scalar);
  } else {
    snprintf(phrase.text, sizeof phrase.text, "a %s", name);
  }
  return phrase;
}

pj_phrase pj_describe_kinds(pj_kinds kinds) {
  static const struct {
    pj_kinds kinds;
    const char* name;
  } names[] = {{PJ_BOOLEANS, "a boolean"},   {PJ_NUMBERS, "a number"},
               {1 << PJ_INT, "an int"},      {1 << PJ_LONG, "a long"},
               {1 << PJ_DOUBLE, "a double"}, {PJ_TEXTS, "a string"},
               {PJ_DATETIMES, "a datetime"}, {PJ_TIMESPANS, "a timespan"},
               {PJ_VERSIONS, "a version"},   {PJ_CONTAINERS, "a list or map"}};
  pj_phrase phrase = {""};
  size_t size = 0;
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    if ((kinds & names[i].kinds) != names[i].kinds) continue;
    kinds &= ~names[i].kinds;
    const char* separator = size == 0 ? "" : kinds == 0 ? " or " : ", ";
    size +=
        snprintf(phrase.text + size, sizeof phrase.text - size, "%s%s", separator, names[i].name);
  }
  return phrase;
}

static bool fail_mismatch(pj_context* context, const pj_value* value, pj_kinds wanted,
                          pj_text field) {
  const pj_phrase found = pj_describe_value(value);
  const pj_phrase expected = pj_describe_kinds(wanted);
  if (field.size == 0) {
    return pj_fail(context, "expected %s but found %s", expected.text, found.text);
  }
  return pj_fail(context, "expected %s in the field %s but found %s", expected.text,
                 pj_quote(field).text, found.text);
}

bool pj_normalise(pj_context* context, const pj_value* value, pj_value* result) {
  __int128 ticks = PJ_TICKS_AT_UNIX_EPOCH;
  if (value->kind == PJ_DATE) {
    ticks += (__int128)value->as.integer * PJ_TICKS_PER_DAY;
  } else if (value->kind == PJ_TIMESTAMP) {
    ticks += (__int128)value->as.timestamp.seconds * PJ_TICKS_PER_SECOND +
             value->as.timestamp.nanoseconds / NANOSECONDS_PER_TICK;
  } else {
    *result = *value;
    return true;
  }
  if (ticks < 0 || ticks > PJ_LAST_TICK) {
    return pj_fail(context, "%s is outside the years 1 to 9999", pj_describe_value(value).text);
  }
  return pj_set_integer(result, PJ_DATETIME, (int64_t)ticks);
}

static bool convert_number(pj_context* context, const pj_value* number, pj_kind kind,
                           pj_value* result) {
  if (kind == PJ_DOUBLE) return pj_set_double(result, pj_real_of(number));
  bool fits = false;
  int64_t integer = 0;
  if (pj_is_integer(number)) {
    integer = (int64_t)pj_decimal_of(number).units;
    fits = integer == pj_decimal_of(number).units;
  } else {
    const double rounded = nearbyint(pj_real_of(number));
    fits = rounded >= -0x1p63 && rounded < 0x1p63;
    integer = fits ? (int64_t)rounded : 0;
  }
  if (!fits || (kind == PJ_INT && integer != (int32_t)integer)) {
    return pj_fail(context, "%s does not fit %s", pj_describe_value(number).text,
                   pj_describe_kinds(1U << kind).text);
  }
  return pj_set_integer(result, kind, integer);
}

/* As pj_normalise, but a moment becomes a timestamp, which has every nanosecond. */
static bool normalise_unrounded(pj_context* context, const pj_value* value, pj_value* result) {
  if (!pj_normalise(context, value, result)) return false;
  if (result->kind != PJ_DATETIME) return true;
  if (value->kind == PJ_TIMESTAMP) return pj_set_timestamp(result, value->as.timestamp);
  return pj_set_timestamp(result, pj_timestamp_from_ticks(result->as.integer));
}

PJ_DEFINE(pj_convert) {
  const pj_value* value = arguments[0];
  const bool is_unrounded = site->option == PJ_TIMESTAMP;
  const pj_kind kind = is_unrounded ? PJ_DATETIME : (pj_kind)site->option;
  pj_value parsed = {.kind = PJ_TIMESTAMP};
  if (is_unrounded && value->kind == PJ_TEXT &&
      pj_parse_date(value->as.text, PJ_PADDED_DATE, context->locale, &parsed.as.timestamp)) {
    value = &parsed;
  }
  const pj_kinds from = pj_kin(value->kind);
  const pj_kinds to = pj_kin(kind);
  const pj_kinds spelled = PJ_BOOLEANS | PJ_NUMBERS | PJ_DATETIMES;
  const pj_text field = site->constant.as.text;
  if (from == PJ_NUMBERS && to == PJ_NUMBERS) return convert_number(context, value, kind, result);
  if (from == to)
    return (is_unrounded ? normalise_unrounded : pj_normalise)(context, value, result);
  if (from == PJ_TEXTS && (to & spelled)) {
    return pj_parse_as(context, value->as.text, 1U << kind, field, result);
  }
  if (to == PJ_TEXTS && (from & spelled)) {
    pj_value plain;
    return pj_normalise(context, value, &plain) && pj_display_value(context, &plain, result);
  }
  return fail_mismatch(context, value, 1U << kind, field);
}

PJ_DEFINE(pj_expect) {
  if ((pj_kin(arguments[0]->kind) & site->option) == 0) {
    return fail_mismatch(context, arguments[0], (pj_kinds)site->option, site->constant.as.text);
  }
  return pj_normalise(context, arguments[0], result);
}

PJ_DEFINE(pj_compare_checked) {
  const pj_kinds kin = pj_kin(arguments[0]->kind);
  if (kin != pj_kin(arguments[1]->kind) || kin == PJ_CONTAINERS) {
    return pj_fail(context, "cannot compare %s with %s", pj_describe_value(arguments[0]).text,
                   pj_describe_value(arguments[1]).text);
  }
  pj_value left;
  pj_value right;
  return normalise_unrounded(context, arguments[0], &left) &&
         normalise_unrounded(context, arguments[1], &right) &&
         pj_set_boolean(result, (pj_order(&left, &right) & site->option) != 0);
}
