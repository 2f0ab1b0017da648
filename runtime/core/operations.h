/* Declares the function of every operation of the runtime. */
#ifndef PREDJIT_RUNTIME_CORE_OPERATIONS_H
#define PREDJIT_RUNTIME_CORE_OPERATIONS_H

#include "runtime/core/context.h"
#include "runtime/core/options.h"

PJ_BEGIN_C

#define PJ_OPERATION(name, function, result, arguments, nulls, failure, cost) pj_function function;
#include "runtime/core/operations.def"
#undef PJ_OPERATION

/* Starts the definition of a pj_function, most of which need only some of their parameters. */
#define PJ_DEFINE(function)                                               \
  bool function(__attribute__((unused)) pj_context* context,              \
                __attribute__((unused)) const pj_site* site,              \
                __attribute__((unused)) const pj_value* const* arguments, \
                __attribute__((unused)) pj_value* result)

PJ_END_C

#endif
