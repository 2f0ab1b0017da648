/* A piece of data made fit for a message: quoted, shortened, with control characters escaped. */
#ifndef PREDJIT_RUNTIME_TEXT_QUOTE_H
#define PREDJIT_RUNTIME_TEXT_QUOTE_H

#include "runtime/core/value.h"

PJ_BEGIN_C

enum { PJ_QUOTE_BYTES = 160 };

typedef struct pj_quoted {
  char text[PJ_QUOTE_BYTES];
} pj_quoted;
pj_quoted pj_quote(pj_text text);

PJ_END_C

#endif
