/* Matches * and ? without compiling. The stars split the pattern into segments: the first and the
 * last are pinned to the ends of the text, and each other is taken where it first fits. */
#include <string.h>

#include "engine/matchers/operations.h"
#include "engine/matchers/regex/gapped_search.h"
#include "runtime/text/text.h"
#include "runtime/text/unicode.h"

/* Failed tries may read this many bytes for each one of the text that is passed, or of the segment,
 * before the search that is slower but never quadratic takes over. */
enum { TRIED_BYTES_PER_BYTE = 32, FREE_TRIED_BYTES = 4096 };

typedef struct stretch {
  const char* begin;
  const char* end;
} stretch;

static pj_text text_of(stretch part) {
  return (pj_text){part.begin, (size_t)(part.end - part.begin)};
}

/* Up to the first `mark`, or all of it. */
static stretch before(stretch part, char mark) {
  const char* found = part.begin == part.end ? NULL : memchr(part.begin, mark, text_of(part).size);
  return (stretch){part.begin, found != NULL ? found : part.end};
}

/* Each of the next three removes from the text what it matched, or returns false. */

static bool take_start(stretch* text, stretch segment) {
  while (segment.begin != segment.end) {
    if (text->begin == text->end) return false;
    const uint32_t wanted = pj_decode(&segment.begin, segment.end);
    if (pj_decode(&text->begin, text->end) != wanted && wanted != '?') return false;
  }
  return true;
}

static bool take_end(stretch* text, stretch segment) {
  while (segment.begin != segment.end) {
    if (text->begin == text->end) return false;
    const uint32_t wanted = pj_decode_back(segment.begin, &segment.end);
    if (pj_decode_back(text->begin, &text->end) != wanted && wanted != '?') return false;
  }
  return true;
}

static bool take_through(stretch* text, stretch segment) {
  for (; segment.begin != segment.end && *segment.begin == '?'; segment.begin++) {
    if (text->begin == text->end) return false;
    pj_decode(&text->begin, text->end);
  }
  const pj_text head = text_of(before(segment, '?'));
  if (head.size == 0) return true;
  const char* start = text->begin;
  for (size_t tried = 0;;) {
    const size_t found = pj_find(text_of(*text), head);
    if (found == PJ_NOT_FOUND) return false;
    text->begin += found;
    stretch rest = *text;
    if (take_start(&rest, segment)) {
      *text = rest;
      return true;
    }
    if (rest.begin == rest.end) return false; /* a later start has still less room */
    tried += (size_t)(rest.begin - text->begin);
    pj_decode(&text->begin, text->end);
    const size_t passed = (size_t)(text->begin - start) + text_of(segment).size;
    if (tried > FREE_TRIED_BYTES + TRIED_BYTES_PER_BYTE * passed) {
      text->begin = pj_end_of_gapped(text_of(*text), text_of(segment));
      return text->begin != NULL;
    }
  }
}

static bool spells(stretch pattern, stretch text) {
  stretch segment = before(pattern, '*');
  if (!take_start(&text, segment)) return false;
  if (segment.end == pattern.end) return text.begin == text.end;
  for (;;) {
    segment = before((stretch){segment.end + 1, pattern.end}, '*');
    if (segment.end == pattern.end) return take_end(&text, segment);
    if (!take_through(&text, segment)) return false;
  }
}

static stretch stretch_of(pj_text text) {
  return (stretch){text.data, text.size == 0 ? text.data : text.data + text.size};
}

PJ_DEFINE(pj_wildcard) {
  pj_text text = arguments[0]->as.text;
  pj_text pattern = arguments[1]->as.text;
  if (site->option == PJ_IGNORE_CASE) {
    char* out = pj_text_buffer(context, pj_fold_bound(text.size) + pj_fold_bound(pattern.size));
    text = (pj_text){out, pj_fold_text(text, out)};
    pattern = (pj_text){out + text.size, pj_fold_text(pattern, out + text.size)};
  }
  return pj_set_boolean(result, spells(stretch_of(pattern), stretch_of(text)));
}
