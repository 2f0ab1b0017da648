/* SQL's functions that give a part of a text. Places count characters, from 1. */
#include "runtime/core/operations.h"
#include "runtime/text/text.h"
#include "runtime/text/unicode.h"

static const char* after_characters(const char* at, const char* end, pj_wide count) {
  if (count >= end - at) return end;
  if (count > 0 && pj_is_ascii((pj_text){at, (size_t)count})) return at + (size_t)count;
  for (int64_t left = count > 0 ? (int64_t)count : 0; left > 0 && at != end; left--)
    pj_decode(&at, end);
  return at;
}

/* The characters [first, last), counted from 0. */
static bool set_part(pj_value* result, pj_text text, pj_wide first, pj_wide last) {
  const char* end = text.data + text.size;
  if (first < 0) first = 0;
  const char* from = after_characters(text.data, end, first);
  return pj_set_text(result, from, (size_t)(after_characters(from, end, last - first) - from));
}

/* A negative place counts from the end. A negative length takes what lies before the place. */
PJ_DEFINE(pj_slice) {
  const pj_text text = arguments[0]->as.text;
  const pj_wide count = arguments[1]->as.integer;
  const bool counts_from_end = (count < 0) != (site->option == PJ_RIGHT);
  const pj_wide origin = counts_from_end ? (pj_wide)pj_count_characters(text) : 0;
  if (site->option == PJ_LEFT) return set_part(result, text, 0, origin + count);
  if (site->option == PJ_RIGHT) return set_part(result, text, origin - count, INT64_MAX);
  const pj_wide first = counts_from_end ? origin + count : count - 1;
  if (site->argument_count < 3) return set_part(result, text, first, INT64_MAX);
  const pj_wide length = arguments[2]->as.integer;
  return length < 0 ? set_part(result, text, first + length, first)
                    : set_part(result, text, first, first + length);
}

/* The category Zs: white space, but no control character and no break of a line. */
static bool is_space(uint32_t c) {
  enum { NEXT_LINE = 0x85, LINE_SEPARATOR = 0x2028, PARAGRAPH_SEPARATOR = 0x2029 };
  return c == ' ' ||
         (c > NEXT_LINE && c != LINE_SEPARATOR && c != PARAGRAPH_SEPARATOR && pj_is_white_space(c));
}

static bool is_stripped(const pj_value* characters, uint32_t c, const char* begin,
                        const char* end) {
  if (characters == NULL) return is_space(c);
  return pj_find(characters->as.text, (pj_text){begin, (size_t)(end - begin)}) != PJ_NOT_FOUND;
}

PJ_DEFINE(pj_strip) {
  const pj_value* characters = site->argument_count > 1 ? arguments[1] : NULL;
  const char* begin = arguments[0]->as.text.data;
  const char* end = begin + arguments[0]->as.text.size;
  for (const char* next = begin; (site->option & PJ_AT_START) && begin != end; begin = next) {
    const uint32_t c = pj_decode(&next, end);
    if (!is_stripped(characters, c, begin, next)) break;
  }
  for (const char* next = end; (site->option & PJ_AT_END) && begin != end; end = next) {
    const uint32_t c = pj_decode_back(begin, &next);
    if (!is_stripped(characters, c, next, end)) break;
  }
  return pj_set_text(result, begin, (size_t)(end - begin));
}

/* False after the last part. */
static bool take_part(pj_text* rest, pj_text separator, pj_text* part) {
  const size_t at = pj_find(*rest, separator);
  *part = (pj_text){rest->data, at == PJ_NOT_FOUND ? rest->size : at};
  if (at == PJ_NOT_FOUND) return false;
  *rest = (pj_text){rest->data + at + separator.size, rest->size - at - separator.size};
  return true;
}

/* The empty separator makes a part of each character. */
PJ_DEFINE(pj_split_part) {
  const pj_text text = arguments[0]->as.text;
  const pj_text separator = arguments[1]->as.text;
  int64_t place = arguments[2]->as.integer;
  pj_text part;
  if (separator.size == 0) {
    const pj_wide first = place < 0 ? (pj_wide)pj_count_characters(text) + place : place - 1;
    return set_part(result, text, first, first + 1);
  }
  if (place < 0) {
    for (pj_text rest = text; take_part(&rest, separator, &part);) place++;
    place += 2;
  }
  bool has_more = true;
  for (pj_text rest = text; has_more && place > 0;) {
    has_more = take_part(&rest, separator, &part);
    if (--place == 0) return pj_set_text(result, part.data, part.size);
  }
  return pj_set_text(result, "", 0);
}

PJ_DEFINE(pj_byte_count) {
  return pj_set_integer(result, PJ_LONG, (int64_t)arguments[0]->as.text.size);
}
