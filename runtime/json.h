/* JSON text, parsed by simdjson and read straight from its tape.
 *
 * The tape is an array of words, each a tag byte above a payload. A number's bits follow in a word
 * of their own, a string's payload locates it, and that of an opening bracket has the index just
 * past its closing bracket and the count of its items. A map alternates keys and values. */
#ifndef PREDJIT_RUNTIME_JSON_H
#define PREDJIT_RUNTIME_JSON_H

#include "runtime/context.h"

PJ_BEGIN_C

/* Parses one JSON value, which lives until the next row, or records a row error. An integer that
 * fits 64 bits is exact, every other number is a double, and half a surrogate pair is U+FFFD. */
bool pj_json_parse(pj_context* context, pj_text text, pj_value* value);

/* The option of ParseJson with which a text that cannot be parsed is null rather than a row error.
 */
enum { PJ_JSON_OR_NULL = 1 };

/* The owner of a PJ_JSON_LIST or PJ_JSON_MAP, whose position is the index of its opening word. */
typedef struct pj_json_document {
  const uint64_t* tape;
  const char* strings; /* each a 32-bit size, then its bytes */
} pj_json_document;

enum { PJ_JSON_TAG_SHIFT = 56, PJ_JSON_COUNT_SHIFT = 32, PJ_JSON_COUNT_SATURATED = 0xFFFFFF };

static inline char pj_json_tag(uint64_t word) { return (char)(word >> PJ_JSON_TAG_SHIFT); }

static inline bool pj_json_is_number(char tag) { return tag == 'l' || tag == 'u' || tag == 'd'; }

/* The index after the value at `position`. */
static inline int64_t pj_json_skip(const pj_json_document* document, int64_t position) {
  const uint64_t word = document->tape[position];
  const char tag = pj_json_tag(word);
  if (tag == '[' || tag == '{') return (uint32_t)word;
  return position + (pj_json_is_number(tag) ? 2 : 1);
}

static inline pj_text pj_json_string(const pj_json_document* document, int64_t position) {
  const uint64_t payload_mask = ((uint64_t)1 << PJ_JSON_TAG_SHIFT) - 1;
  const char* start = document->strings + (document->tape[position] & payload_mask);
  uint32_t size;
  __builtin_memcpy(&size, start, sizeof size);
  const pj_text text = {start + sizeof size, size};
  return text;
}

static inline bool pj_json_read(const pj_json_document* document, int64_t position,
                                pj_value* value) {
  const uint64_t* word = document->tape + position;
  switch (pj_json_tag(*word)) {
    case '"': {
      const pj_text text = pj_json_string(document, position);
      return pj_set_text(value, text.data, text.size);
    }
    case 'l':
      return pj_set_integer(value, PJ_LONG, (int64_t)word[1]);
    case 'u':
      return pj_set_integer(value, (int64_t)word[1] < 0 ? PJ_UNSIGNED : PJ_LONG, (int64_t)word[1]);
    case 'd': {
      double real;
      __builtin_memcpy(&real, word + 1, sizeof real);
      return pj_set_double(value, real);
    }
    case 't':
      return pj_set_boolean(value, true);
    case 'f':
      return pj_set_boolean(value, false);
    case '[':
      return pj_set_nested(value, PJ_JSON_LIST, document, position);
    case '{':
      return pj_set_nested(value, PJ_JSON_MAP, document, position);
    default:
      return pj_set_null(value);
  }
}

PJ_END_C

#endif
