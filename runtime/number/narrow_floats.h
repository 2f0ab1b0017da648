/* A float of 16 or 32 bits stands for the number that somebody wrote, which is taken to be the
 * shortest decimal that rounds to it: 0.1, and not 0.10000000149011612. */
#ifndef PREDJIT_RUNTIME_NUMBER_NARROW_FLOATS_H
#define PREDJIT_RUNTIME_NUMBER_NARROW_FLOATS_H

#include "runtime/core/value.h"

PJ_BEGIN_C

/* The double nearest to that decimal. It rounds back to `real`, so order is kept. */
double pj_real_as_written(double real, int bits);

/* For a float32 in this range, a few steps in doubles find it, and vector code takes the same.
 * It is scaled to six digits, which tell any shorter decimal, and then to three more in turn. */
#define PJ_LEAST_SCALED_FLOAT 1e-13
#define PJ_MOST_SCALED_FLOAT 0x1p24
#define PJ_SIX_DIGITS 1e6
#define PJ_SCALING_STEPS {1e16, 1e8, 1e4, 1e2, 1e1}
enum { PJ_FLOAT_TRIES = 4 };

PJ_END_C

#endif
