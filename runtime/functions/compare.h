/* The order of any two values. */
#ifndef PREDJIT_RUNTIME_FUNCTIONS_COMPARE_H
#define PREDJIT_RUNTIME_FUNCTIONS_COMPARE_H

#include "runtime/core/options.h"
#include "runtime/core/value.h"

PJ_BEGIN_C

/* As pj_order_numbers, for every pair that Compare takes. */
pj_relation pj_order(const pj_value* left, const pj_value* right);

PJ_END_C

#endif
