/* Numbers in text, and the exact order of numbers. */
#ifndef PREDJIT_RUNTIME_NUMBER_NUMBER_H
#define PREDJIT_RUNTIME_NUMBER_NUMBER_H

#include "runtime/core/context.h"
#include "runtime/core/options.h"

PJ_BEGIN_C

/* Reads a PJ_LONG, or a correctly rounded PJ_DOUBLE if the text has a point or an exponent or does
 * not fit. ASCII white space may surround it. Where the locale allows them, the digits before the
 * point may stand in groups of three, with one kind of separator throughout. */
bool pj_parse_number(pj_text text, pj_locale locale, pj_value* out);

/* PJ_LESS, PJ_EQUAL, PJ_GREATER, or PJ_UNORDERED for NaN and for what is no number. Exact for any
 * pair of int, long, unsigned and double. */
pj_relation pj_order_numbers(const pj_value* left, const pj_value* right);

typedef struct pj_number_set {
  const pj_value* values; /* ascending, without NaN */
  size_t count;
} pj_number_set;

PJ_END_C

#endif
