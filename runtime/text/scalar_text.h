/* The text form of the values that have a short one. */
#ifndef PREDJIT_RUNTIME_TEXT_SCALAR_TEXT_H
#define PREDJIT_RUNTIME_TEXT_SCALAR_TEXT_H

#include "runtime/core/value.h"

PJ_BEGIN_C

enum { PJ_SCALAR_TEXT_BYTES = 64 };

/* The text form of a boolean, number, date, time, timespan or version, without a terminator.
 * Returns its size, which is 0 for any other kind. */
size_t pj_format_scalar(const pj_value* value, char buffer[PJ_SCALAR_TEXT_BYTES]);

PJ_END_C

#endif
