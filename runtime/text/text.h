/* Counting, folding and searching text, by characters and in linear time. */
#ifndef PREDJIT_RUNTIME_TEXT_TEXT_H
#define PREDJIT_RUNTIME_TEXT_TEXT_H

#include "runtime/core/context.h"
#include "runtime/core/options.h"

PJ_BEGIN_C

#define PJ_NOT_FOUND SIZE_MAX

bool pj_is_ascii(pj_text text);

size_t pj_count_characters(pj_text text);

/* Without the spaces, tabs, line breaks and form feeds at both ends. */
pj_text pj_trim_ascii(pj_text text);

/* Folding makes some characters of two bytes into ones of three. */
static inline size_t pj_fold_bound(size_t size) { return size + size / 2; }

/* Folds each character into `out`, which has room for pj_fold_bound(text.size) bytes, and returns
 * the size. */
size_t pj_fold_text(pj_text text, char* out);

/* Memory, aligned to 8, for one operation: the next call on this context takes it back. */
char* pj_text_buffer(pj_context* context, size_t size);

/* The byte offset of the first `needle` in `text`, or PJ_NOT_FOUND. A match starts and ends between
 * characters, so an invalid byte never matches a part of a valid character. */
size_t pj_find(pj_text text, pj_text needle);

/* The body of Match. `option` is a pj_anchor, perhaps with PJ_IGNORE_CASE. */
bool pj_text_matches(pj_context* context, pj_text text, pj_text needle, int option);

/* PJ_LESS, PJ_EQUAL or PJ_GREATER: by bytes, and by folded characters. */
pj_relation pj_order_text(pj_text left, pj_text right);
pj_relation pj_order_folded(pj_text left, pj_text right);

PJ_END_C

#endif
