/* JSON text, checked whole and laid out as an array of tokens, one for each value and key. Strings
 * are not copied unless they have escapes, and numbers are converted only when they are read. */
#ifndef PREDJIT_RUNTIME_JSON_JSON_H
#define PREDJIT_RUNTIME_JSON_JSON_H

#include "runtime/core/context.h"

PJ_BEGIN_C

/* Parses one JSON value, or records a row error. The value lives until the next row, and so must
 * the text. An integer of up to 38 digits is exact, and every other number is a double unless the
 * context has_exact_json. NaN, Infinity and -Infinity are numbers, as Python and DuckDB write them.
 * Half a surrogate pair is U+FFFD. */
bool pj_json_parse(pj_context* context, pj_text text, pj_value* value);

/* The same for a part of a value, of which a row may have thousands. It
 * takes only scratch memory, and records no error. */
bool pj_json_parse_part(pj_context* context, pj_text text, pj_value* value);

/* The option of ParseJson that makes a text that cannot be parsed null rather than a row error. */
enum { PJ_JSON_OR_NULL = 1 };

/* A PJ_JSON_LIST or PJ_JSON_MAP is an array of these and an index. Its items follow it there; those
 * of a map are keys and values in turn. Before the array is a token whose size is has_exact_json.
 */
typedef struct pj_json_token {
  const char* text; /* its first byte tells the type; a string is in quotes, and unescaped */
  uint32_t size;    /* of the text, or the count of a list's items or a map's entries */
  uint32_t next;    /* the index after it and all that is in it */
} pj_json_token;

static inline pj_text pj_json_string(const pj_json_token* token) {
  const pj_text text = {token->text + 1, token->size - 2};
  return text;
}

bool pj_json_read_number(const pj_json_token* token, bool is_exact, pj_value* value);

/* Returns true, as the setters do. */
static inline bool pj_json_read(const pj_json_token* tokens, int64_t index, pj_value* value) {
  const pj_json_token* token = &tokens[index];
  switch (token->text[0]) {
    case '"':
      return pj_set_text(value, pj_json_string(token).data, pj_json_string(token).size);
    case '[':
      return pj_set_nested(value, PJ_JSON_LIST, tokens, index);
    case '{':
      return pj_set_nested(value, PJ_JSON_MAP, tokens, index);
    case 't':
    case 'f':
      return pj_set_boolean(value, token->text[0] == 't');
    case 'n':
      return pj_set_null(value);
    default:
      return pj_json_read_number(token, tokens[-1].size != 0, value);
  }
}

PJ_END_C

#endif
