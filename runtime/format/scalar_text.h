/* The text form of the values that have a short one. */
#ifndef PREDJIT_RUNTIME_FORMAT_SCALAR_TEXT_H
#define PREDJIT_RUNTIME_FORMAT_SCALAR_TEXT_H

#include "runtime/core/value.h"

PJ_BEGIN_C

enum { PJ_SCALAR_TEXT_BYTES = 96 };

/* The text form of a boolean, number, date, time, interval or version, without a terminator.
 * Returns its size, which is 0 for any other kind. */
size_t pj_format_scalar(const pj_value* value, char buffer[PJ_SCALAR_TEXT_BYTES]);

/* The same as SQL's CAST writes it. `offset` is that of an instant, which is given as local time.
 */
size_t pj_format_for_sql(const pj_value* value, const int32_t* offset, bool is_float32,
                         char buffer[PJ_SCALAR_TEXT_BYTES]);

PJ_END_C

#endif
