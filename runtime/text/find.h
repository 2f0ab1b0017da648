/* Searches that spare the folding of a text. */
#ifndef PREDJIT_RUNTIME_TEXT_FIND_H
#define PREDJIT_RUNTIME_TEXT_FIND_H

#include "runtime/text/text.h"

PJ_BEGIN_C

#define PJ_GAVE_UP (PJ_NOT_FOUND - 1)

/* As pj_find for an ASCII needle, with A to Z taken for a to z. It returns PJ_GAVE_UP rather than
 * take more than linear time. */
size_t pj_try_find_any_case(pj_text text, pj_text needle);

/* Whether it has U+017F or U+212A, the only other characters that fold to ASCII ones. */
bool pj_has_ascii_variant(pj_text text);

PJ_END_C

#endif
