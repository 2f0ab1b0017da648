/* Operations on text. Each first tries bytes, which decides ASCII, and then goes by characters. */
#include "runtime/text/text.h"

#include <stdlib.h>

#include "runtime/core/bytes.h"
#include "runtime/core/operations.h"
#include "runtime/text/find.h"
#include "runtime/text/unicode.h"

enum { SMALLEST_BUFFER_BYTES = 1024 };

static inline bool is_ascii(const char* data, size_t size) {
  if (size <= PJ_WORD_BYTES) return (pj_load_short_word(data, size) & PJ_EACH_BYTE(0x80)) == 0;
  if (size < PJ_VECTOR_BYTES) return pj_vector_mask(pj_load_short_vector(data, size)) == 0;
  pj_vector seen = pj_load_vector(data + size - PJ_VECTOR_BYTES);
  for (size_t i = 0; i + PJ_VECTOR_BYTES < size; i += PJ_VECTOR_BYTES)
    seen |= pj_load_vector(data + i);
  return pj_vector_mask(seen) == 0;
}

bool pj_is_ascii(pj_text text) { return is_ascii(text.data, text.size); }

size_t pj_count_characters(pj_text text) {
  if (is_ascii(text.data, text.size)) return text.size;
  size_t count = text.size;
  const char* end = text.data + text.size;
  for (const char* at = text.data; (at = pj_skip_ascii(at, end)) < end;) {
    do {
      const char* lead = at;
      pj_decode_multibyte(&at, end);
      count -= (size_t)(at - lead) - 1;
    } while (at < end && (unsigned char)*at >= 0x80);
  }
  return count;
}

pj_text pj_trim_ascii(pj_text text) {
  while (text.size > 0 && pj_is_ascii_space(text.data[text.size - 1])) text.size--;
  for (; text.size > 0 && pj_is_ascii_space(text.data[0]); text.size--) text.data++;
  return text;
}

size_t pj_fold_text(pj_text text, char* out) {
  if (text.size == 0) return 0;
  size_t size = 0;
  for (const char *at = text.data, *end = at + text.size; at < end;) {
    if ((unsigned char)*at >= 0x80) {
      size += pj_encode(pj_fold(pj_decode_multibyte(&at, end)), out + size);
    } else if (end - at < PJ_WORD_BYTES) {
      out[size++] = pj_lower_ascii(*at++);
    } else {
      uint64_t word = pj_lower_word(pj_load_word(at));
      uint64_t high_bits = word & PJ_EACH_BYTE(0x80);
      size_t ascii = high_bits == 0 ? PJ_WORD_BYTES : (size_t)__builtin_ctzll(high_bits) / 8;
      memcpy(out + size, &word, sizeof word);
      size += ascii;
      at += ascii;
    }
  }
  return size;
}

typedef struct text_buffer {
  size_t capacity;
  char data[];
} text_buffer;

char* pj_text_buffer(pj_context* context, size_t size) {
  pj_cache* cache = &context->caches[PJ_CACHE_TEXT];
  text_buffer* buffer = cache->state;
  if (buffer == NULL || buffer->capacity < size) {
    size_t capacity = size + size / 2 + SMALLEST_BUFFER_BYTES;
    free(buffer);
    buffer = malloc(sizeof(text_buffer) + capacity);
    *cache = (pj_cache){buffer, free};
    if (buffer == NULL) pj_out_of_memory();
    buffer->capacity = capacity;
  }
  return buffer->data;
}

pj_relation pj_order_text(pj_text left, pj_text right) {
  size_t shared = left.size < right.size ? left.size : right.size;
  int order = shared == 0 ? 0 : memcmp(left.data, right.data, shared);
  if (order != 0) return order < 0 ? PJ_LESS : PJ_GREATER;
  return pj_order_integers((int64_t)left.size, (int64_t)right.size);
}

static inline uint32_t next_folded(const char** at, const char* end) {
  if ((unsigned char)**at < 0x80) return (uint32_t)pj_lower_ascii(*(*at)++);
  return pj_fold(pj_decode_multibyte(at, end));
}

/* Drops the characters at the start of both texts that fold alike, and orders the first that do
 * not. PJ_EQUAL if a text runs out first. */
static pj_relation drop_folded_prefix(pj_text* left, pj_text* right) {
  if (left->size == 0 || right->size == 0) return PJ_EQUAL;
  const char *a = left->data, *a_end = a + left->size, *b = right->data, *b_end = b + right->size;
  while (a < a_end && b < b_end) {
    uint32_t ours = next_folded(&a, a_end), theirs = next_folded(&b, b_end);
    if (ours != theirs) return ours < theirs ? PJ_LESS : PJ_GREATER;
  }
  *left = (pj_text){a, (size_t)(a_end - a)};
  *right = (pj_text){b, (size_t)(b_end - b)};
  return PJ_EQUAL;
}

pj_relation pj_order_folded(pj_text left, pj_text right) {
  pj_relation order = drop_folded_prefix(&left, &right);
  return order != PJ_EQUAL ? order : pj_order_integers((int64_t)left.size, (int64_t)right.size);
}

static bool has_folded_suffix(pj_text text, pj_text needle) {
  const char* in_text = text.data + text.size;
  for (const char* in_needle = needle.data + needle.size; in_needle > needle.data;) {
    if (in_text == text.data || pj_fold(pj_decode_back(text.data, &in_text)) !=
                                    pj_fold(pj_decode_back(needle.data, &in_needle))) {
      return false;
    }
  }
  return true;
}

static bool contains_folded(pj_context* context, pj_text text, pj_text needle) {
  if (is_ascii(needle.data, needle.size)) {
    size_t offset = pj_try_find_any_case(text, needle);
    if (offset < PJ_GAVE_UP) return true;
    if (offset == PJ_NOT_FOUND && !pj_has_ascii_variant(text)) return false;
  }
  char* out = pj_text_buffer(context, pj_fold_bound(text.size) + pj_fold_bound(needle.size));
  text = (pj_text){out, pj_fold_text(text, out)};
  needle = (pj_text){out + text.size, pj_fold_text(needle, out + text.size)};
  return pj_find(text, needle) != PJ_NOT_FOUND;
}

/* For a text and a needle that are not empty. */
static bool matches_folded(pj_context* context, pj_text text, pj_text needle, int anchor) {
  if (anchor == PJ_ANYWHERE) return contains_folded(context, text, needle);
  size_t shared = text.size < needle.size ? text.size : needle.size;
  const char* ours = anchor == PJ_AT_END ? text.data + text.size - shared : text.data;
  const char* theirs = anchor == PJ_AT_END ? needle.data + needle.size - shared : needle.data;
  if (is_ascii(ours, shared) && is_ascii(theirs, shared)) {
    return pj_same_bytes(ours, theirs, shared, true) && shared == needle.size &&
           (anchor != PJ_WHOLE || shared == text.size);
  }
  if (anchor == PJ_AT_END) return has_folded_suffix(text, needle);
  return drop_folded_prefix(&text, &needle) == PJ_EQUAL && needle.size == 0 &&
         (anchor != PJ_WHOLE || text.size == 0);
}

bool pj_text_matches(pj_context* context, pj_text text, pj_text needle, int option) {
  int anchor = option & PJ_WHOLE;
  if (needle.size == 0) return anchor != PJ_WHOLE || text.size == 0;
  if (text.size == 0) return false;
  if ((option & PJ_IGNORE_CASE) != 0) return matches_folded(context, text, needle, anchor);
  if (anchor == PJ_ANYWHERE) return pj_find(text, needle) != PJ_NOT_FOUND;
  if (anchor == PJ_WHOLE ? needle.size != text.size : needle.size > text.size) return false;
  size_t offset = anchor == PJ_AT_END ? text.size - needle.size : 0;
  return pj_same_bytes(text.data + offset, needle.data, needle.size, false) &&
         pj_is_character_boundary(text, anchor == PJ_AT_END ? offset : needle.size);
}

PJ_DEFINE(pj_match) {
  pj_value text = {.as.text = arguments[0]->as.text};
  if ((site->option & (PJ_LOWERED | PJ_UPPERED)) != 0) {
    const pj_site plain = {.argument_count = 1};
    ((site->option & PJ_LOWERED) != 0 ? pj_lowercase : pj_uppercase)(context, &plain, arguments,
                                                                     &text);
  }
  return pj_set_boolean(
      result, pj_text_matches(context, text.as.text, arguments[1]->as.text, (int)site->option));
}

/* Folding changes the sizes of characters, but not their number. */
static size_t end_of_folded_match(pj_context* context, pj_text text, pj_text needle) {
  char* out = pj_text_buffer(context, pj_fold_bound(text.size) + pj_fold_bound(needle.size));
  const pj_text folded = {out, pj_fold_text(text, out)};
  needle = (pj_text){out + folded.size, pj_fold_text(needle, out + folded.size)};
  const size_t offset = pj_find(folded, needle);
  if (offset == PJ_NOT_FOUND) return text.size;
  const char* at = text.data;
  for (size_t left = pj_count_characters((pj_text){out, offset + needle.size}); left > 0; left--)
    pj_decode(&at, text.data + text.size);
  return (size_t)(at - text.data);
}

PJ_DEFINE(pj_after) {
  const pj_text text = arguments[0]->as.text;
  const pj_text needle = arguments[1]->as.text;
  if (text.size == 0) return pj_set_text(result, "", 0);
  size_t end = 0;
  if (site->option == PJ_IGNORE_CASE) {
    end = end_of_folded_match(context, text, needle);
  } else {
    const size_t offset = pj_find(text, needle);
    const size_t skipped = site->option == PJ_WITH_NEEDLE ? 0 : needle.size;
    end = offset == PJ_NOT_FOUND ? text.size : offset + skipped;
  }
  return pj_set_text(result, text.data + end, text.size - end);
}

PJ_DEFINE(pj_compare_folded) {
  pj_relation order = pj_order_folded(arguments[0]->as.text, arguments[1]->as.text);
  return pj_set_boolean(result, (order & site->option) != 0);
}

PJ_DEFINE(pj_length) {
  return pj_set_integer(result, PJ_LONG, (int64_t)pj_count_characters(arguments[0]->as.text));
}

PJ_DEFINE(pj_is_lowercase) {
  pj_text text = arguments[0]->as.text;
  for (size_t i = 0; i < text.size;) {
    size_t size = text.size - i < PJ_WORD_BYTES ? text.size - i : PJ_WORD_BYTES;
    uint64_t word = pj_load_short_word(text.data + i, size);
    if (word != pj_lower_word(word)) return pj_set_boolean(result, false);
    const char *at = text.data + i, *word_end = at + size;
    if ((word & PJ_EACH_BYTE(0x80)) == 0) at = word_end;
    while (at < word_end) {
      uint32_t c = pj_decode(&at, text.data + text.size);
      if (pj_to_lower(c) != c) return pj_set_boolean(result, false);
    }
    i = (size_t)(at - text.data);
  }
  return pj_set_boolean(result, true);
}

PJ_DEFINE(pj_concat) {
  size_t size = 0;
  for (size_t i = 0; i < site->argument_count; i++) size += arguments[i]->as.text.size;
  char* joined = pj_scratch(context, size);
  if (joined == NULL) return false;
  for (size_t i = 0, at = 0; i < site->argument_count; i++) {
    pj_text part = arguments[i]->as.text;
    if (part.size != 0) memcpy(joined + at, part.data, part.size);
    at += part.size;
  }
  return pj_set_text(result, joined, size);
}
