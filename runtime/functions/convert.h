/* The types of the expr dialect at run time: how a value is named, checked and converted. */
#ifndef PREDJIT_RUNTIME_FUNCTIONS_CONVERT_H
#define PREDJIT_RUNTIME_FUNCTIONS_CONVERT_H

#include "runtime/core/context.h"
#include "runtime/functions/format.h"
#include "runtime/number/number.h"
#include "runtime/text/quote.h"

PJ_BEGIN_C

/* A set of kinds, with bit k for the pj_kind k. */
typedef uint32_t pj_kinds;
enum {
  PJ_BOOLEANS = 1 << PJ_BOOLEAN,
  PJ_NUMBERS = 1 << PJ_INT | 1 << PJ_LONG | 1 << PJ_DOUBLE | 1 << PJ_UNSIGNED | 1 << PJ_DECIMAL,
  PJ_TEXTS = 1 << PJ_TEXT,
  PJ_DATETIMES = 1 << PJ_DATETIME,
  PJ_TIMESPANS = 1 << PJ_TIMESPAN,
  PJ_VERSIONS = 1 << PJ_VERSION,
  PJ_SCALARS = PJ_BOOLEANS | PJ_NUMBERS | PJ_TEXTS | PJ_DATETIMES | PJ_TIMESPANS | PJ_VERSIONS,
  PJ_CONTAINERS = 1 << PJ_LIST | 1 << PJ_MAP | 1 << PJ_JSON_LIST | 1 << PJ_JSON_MAP | 1 << PJ_ROW
};

/* The one of the sets above that holds values of this kind. Dates and timestamps are datetimes. */
static inline pj_kinds pj_kin(pj_kind kind) {
  const pj_kinds bit = (pj_kinds)1 << kind;
  if (kind == PJ_DATE || kind == PJ_TIMESTAMP) return PJ_DATETIMES;
  if (bit & PJ_NUMBERS) return PJ_NUMBERS;
  return bit & PJ_CONTAINERS ? (pj_kinds)PJ_CONTAINERS : bit;
}

/* Words for a message, such as "the string 'a'" and "a number or a string". */
typedef struct pj_phrase {
  char text[PJ_QUOTE_BYTES + 16];
} pj_phrase;
pj_phrase pj_describe_value(const pj_value* value);
pj_phrase pj_describe_kinds(pj_kinds kinds);

/* The row error of two scalars, such as "1 / 0 is a division by zero". */
bool pj_fail_to_calculate(pj_context* context, const pj_value* left, const char* symbol,
                          const pj_value* right, const char* cause);

/* Copies the value, with a date or timestamp made a datetime, which fails out of range. */
bool pj_normalise(pj_context* context, const pj_value* value, pj_value* result);

/* Reads the text as the first of `kinds` that it spells, or records a row error that names `field`
 * unless that is empty. */
bool pj_parse_as(pj_context* context, pj_text text, pj_kinds kinds, pj_text field,
                 pj_value* result);

/* The text that convert::to-string gives. */
bool pj_display_value(pj_context* context, const pj_value* value, pj_value* result);

PJ_END_C

#endif
