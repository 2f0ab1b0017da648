/* Finds a text in which each ? stands for any one character, in O(n log m) time. */
#ifndef PREDJIT_ENGINE_MATCHERS_REGEX_GAPPED_SEARCH_H
#define PREDJIT_ENGINE_MATCHERS_REGEX_GAPPED_SEARCH_H

#include "runtime/core/value.h"

PJ_BEGIN_C

/* Where the first match of `literal`, which is not empty, ends in `text`; or NULL. */
const char* pj_end_of_gapped(pj_text text, pj_text literal);

PJ_END_C

#endif
