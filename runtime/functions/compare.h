/* The order of any two values. */
#ifndef PREDJIT_RUNTIME_FUNCTIONS_COMPARE_H
#define PREDJIT_RUNTIME_FUNCTIONS_COMPARE_H

#include "runtime/core/context.h"
#include "runtime/core/options.h"

PJ_BEGIN_C

/* As pj_order_numbers, for every pair that Compare takes. */
pj_relation pj_order(const pj_value* left, const pj_value* right);

/* The row error of a value that is not what `wanted` says, such as "a number". */
bool pj_fail_to_read(pj_context* context, const pj_value* value, pj_text wanted, pj_cause cause);

PJ_END_C

#endif
