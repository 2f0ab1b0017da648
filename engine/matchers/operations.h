/* Declares the function of every operation that runs a matcher. */
#ifndef PREDJIT_ENGINE_MATCHERS_OPERATIONS_H
#define PREDJIT_ENGINE_MATCHERS_OPERATIONS_H

#include "runtime/core/operations.h"

PJ_BEGIN_C

#define PJ_OPERATION(name, function, result, arguments, nulls, failure, cost) pj_function function;
#include "engine/matchers/operations.def"
#undef PJ_OPERATION

PJ_END_C

#endif
