/* Lists and maps, whether they are held by an Arrow column, a parsed JSON text or a pj_row. */
#ifndef PREDJIT_RUNTIME_NESTED_H
#define PREDJIT_RUNTIME_NESTED_H

#include "runtime/context.h"

PJ_BEGIN_C

typedef struct pj_cursor {
  pj_kind kind;
  const void* owner;
  int64_t position;
  int64_t end;
} pj_cursor;

/* Starts on the items of a list. A value that is no list has none. */
void pj_list_open(const pj_value* list, pj_cursor* cursor);
bool pj_list_next(pj_cursor* cursor, pj_value* item);

PJ_END_C

#endif
