/* Functions of texts. A result that is a part of the subject points into it. */
#include <inttypes.h>
#include <string.h>

#include "runtime/core/operations.h"
#include "runtime/functions/format.h"
#include "runtime/text/quote.h"
#include "runtime/text/text.h"
#include "runtime/text/unicode.h"

static bool set_index(pj_value* result, pj_text text, size_t offset) {
  if (offset == PJ_NOT_FOUND) return pj_set_integer(result, PJ_INT, -1);
  return pj_set_integer(result, PJ_INT, (int32_t)pj_count_characters((pj_text){text.data, offset}));
}

PJ_DEFINE(pj_index_of) {
  const pj_text text = arguments[0]->as.text;
  return set_index(result, text, pj_find(text, arguments[1]->as.text));
}

static size_t extend_match(const char* last, const size_t* borders, size_t matched, char byte) {
  while (matched > 0 && *(last - matched) != byte) matched = borders[matched - 1];
  return matched + (*(last - matched) == byte);
}

/* Knuth-Morris-Pratt from the right, which stays linear however the needle overlaps itself. */
static size_t find_last(pj_context* context, pj_text text, pj_text needle) {
  if (needle.size == 0) return text.size;
  if (needle.size > text.size) return PJ_NOT_FOUND;
  const char* last = needle.data + needle.size - 1;
  size_t* borders = (size_t*)pj_text_buffer(context, needle.size * sizeof *borders);
  borders[0] = 0;
  for (size_t i = 1; i < needle.size; i++) {
    borders[i] = extend_match(last, borders, borders[i - 1], *(last - i));
  }
  size_t matched = 0;
  for (size_t at = text.size; at-- > 0;) {
    matched = extend_match(last, borders, matched, text.data[at]);
    if (matched < needle.size) continue;
    if (pj_is_character_boundary(text, at) && pj_is_character_boundary(text, at + matched))
      return at;
    matched = borders[matched - 1];
  }
  return PJ_NOT_FOUND;
}

PJ_DEFINE(pj_last_index_of) {
  const pj_text text = arguments[0]->as.text;
  return set_index(result, text, find_last(context, text, arguments[1]->as.text));
}

static bool skip_characters(const char** at, const char* end, int64_t count) {
  for (; count > 0 && *at != end; count--) pj_decode(at, end);
  return count == 0;
}

PJ_DEFINE(pj_substring) {
  const pj_text text = arguments[0]->as.text;
  const int64_t start = arguments[1]->as.integer;
  const int64_t length = arguments[2]->as.integer;
  const char* end = text.data + text.size;
  const char* from = text.data;
  if (skip_characters(&from, end, start)) {
    const char* to = from;
    if (skip_characters(&to, end, length)) return pj_set_text(result, from, to - from);
  }
  return pj_fail(context,
                 "the substring at %" PRId64 " of length %" PRId64
                 " is outside %s, whose length is %zu",
                 start, length, pj_quote(text).text, pj_count_characters(text));
}

PJ_DEFINE(pj_replace) {
  pj_text rest = arguments[0]->as.text;
  const pj_text old = arguments[1]->as.text;
  const pj_text replacement = arguments[2]->as.text;
  if (old.size == 0) {
    return pj_fail(context, "cannot replace the empty string in %s", pj_quote(rest).text);
  }
  size_t at = pj_find(rest, old);
  if (at == PJ_NOT_FOUND) return pj_set_text(result, rest.data, rest.size);
  pj_writer writer = pj_writer_open(context);
  for (; at != PJ_NOT_FOUND && !writer.failed; at = pj_find(rest, old)) {
    pj_write(&writer, rest.data, at);
    pj_write(&writer, replacement.data, replacement.size);
    rest = (pj_text){rest.data + at + old.size, rest.size - at - old.size};
  }
  pj_write(&writer, rest.data, rest.size);
  return pj_writer_finish(&writer, PJ_TEXT, result);
}

PJ_DEFINE(pj_pad) {
  const pj_text text = arguments[0]->as.text;
  const int64_t width = arguments[1]->as.integer;
  const pj_text pad = arguments[2]->as.text;
  if (width < 0) {
    return pj_fail(context, "cannot pad %s to the negative width %" PRId64, pj_quote(text).text,
                   width);
  }
  if (pad.size == 0) {
    return pj_fail(context, "cannot pad %s with the empty string", pj_quote(text).text);
  }
  const int64_t missing = width - (int64_t)pj_count_characters(text);
  if (missing <= 0) return pj_set_text(result, text.data, text.size);
  const char* after_first = pad.data;
  pj_decode(&after_first, pad.data + pad.size);
  const size_t pad_size = after_first - pad.data;

  pj_writer writer = pj_writer_open(context);
  if (!pj_writer_reserve(&writer, text.size + missing * pad_size)) return false;
  if (site->option == PJ_AT_END) pj_write(&writer, text.data, text.size);
  const char* padding = writer.data + writer.size;
  pj_write(&writer, pad.data, pad_size);
  /* The padding doubles by copying itself, into room that is already reserved. */
  for (int64_t made = 1; made < missing; made *= 2) {
    pj_write(&writer, padding, (made < missing - made ? made : missing - made) * pad_size);
  }
  if (site->option == PJ_AT_START) pj_write(&writer, text.data, text.size);
  return pj_writer_finish(&writer, PJ_TEXT, result);
}

PJ_DEFINE(pj_trim_ends) {
  const char* begin = arguments[0]->as.text.data;
  const char* end = begin + arguments[0]->as.text.size;
  for (const char* next = begin; (site->option & PJ_AT_START) && begin != end; begin = next) {
    if (!pj_is_white_space(pj_decode(&next, end))) break;
  }
  for (const char* next = end; (site->option & PJ_AT_END) && begin != end; end = next) {
    if (!pj_is_white_space(pj_decode_back(begin, &next))) break;
  }
  return pj_set_text(result, begin, end - begin);
}

/* `first` is the first of the ASCII letters that `map` changes. */
static inline bool map_case(pj_context* context, pj_text text, char first,
                            uint32_t (*map)(uint32_t), pj_value* result) {
  enum { LETTERS = 26, CASE_BIT = 0x20 };
  char* mapped = pj_scratch_unlimited(context, pj_fold_bound(text.size) + PJ_MAX_CHARACTER_BYTES);
  char* out = mapped;
  const char* end = text.data + text.size;
  for (const char* at = text.data; at != end;) {
    const uint32_t c = pj_decode(&at, end);
    if (c < 0x80) {
      *out++ = (char)(c - first < LETTERS ? c ^ CASE_BIT : c);
    } else {
      out += pj_encode(map(c), out);
    }
  }
  return pj_set_text(result, mapped, out - mapped);
}

PJ_DEFINE(pj_lowercase) {
  return map_case(context, arguments[0]->as.text, 'A', pj_to_lower, result);
}

static uint32_t to_upper_with_sharp_s(uint32_t c) { return c == U'ß' ? U'ẞ' : pj_to_upper(c); }

PJ_DEFINE(pj_uppercase) {
  return map_case(context, arguments[0]->as.text, 'a',
                  site->option != 0 ? to_upper_with_sharp_s : pj_to_upper, result);
}

PJ_DEFINE(pj_like_pattern) {
  const pj_text like = arguments[0]->as.text;
  const pj_text escape = arguments[1]->as.text;
  if (pj_count_characters(escape) > 1)
    return pj_fail(context, "the ESCAPE %s is more than one character", pj_quote(escape).text);
  pj_writer writer = pj_writer_open(context);
  const char* opening = site->option == PJ_IGNORE_CASE ? "(?is)\\A" : "(?s)\\A";
  pj_write(&writer, opening, strlen(opening));
  bool is_escaped = false;
  for (const char *at = like.data, *end = at + like.size; at != end;) {
    const char* start = at;
    const uint32_t c = pj_decode(&at, end);
    const size_t size = (size_t)(at - start);
    if (!is_escaped && size == escape.size && memcmp(start, escape.data, size) == 0) {
      is_escaped = true;
    } else if (!is_escaped && (c == '%' || c == '_')) {
      pj_write(&writer, ".*", c == '%' ? 2 : 1);
    } else {
      if (c < 0x80 && c != 0 && strchr("\\.+*?()|[]{}^$", (int)c)) pj_write_byte(&writer, '\\');
      pj_write(&writer, start, size);
      is_escaped = false;
    }
  }
  if (is_escaped)
    return pj_fail(context, "the pattern %s ends with its ESCAPE character", pj_quote(like).text);
  pj_write(&writer, "\\z", 2);
  return pj_writer_finish(&writer, PJ_TEXT, result);
}
