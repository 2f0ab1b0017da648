/* A set of texts, prepared so that a row is searched for all of them at once. */
#ifndef PREDJIT_RUNTIME_NEEDLES_H
#define PREDJIT_RUNTIME_NEEDLES_H

#include "runtime/options.h"
#include "runtime/value.h"

PJ_BEGIN_C

typedef struct pj_needles pj_needles;

/* `option` is a pj_anchor, perhaps with PJ_IGNORE_CASE. The needles are copied. Never NULL. */
pj_needles* pj_needles_create(const pj_text* needles, size_t count, int option);
void pj_needles_free(pj_needles* needles);

/* For needles that may stand anywhere, and rows that follow each other: sets the bit in `found` of
 * each row that has one. It reads up to PJ_NEEDLES_REACH bytes past the last row. False if the rows
 * must be searched one by one instead. */
enum { PJ_NEEDLES_REACH = 72 };
bool pj_needles_scan(const pj_needles* needles, const char* bytes, const int32_t* offsets,
                     uint64_t* found, size_t count);

/* The memory that the set holds. */
size_t pj_needles_bytes(const pj_needles* needles);

PJ_END_C

#endif
