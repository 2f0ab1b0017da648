/* UTF-8 and letter case. A byte that is not valid UTF-8 is a character of its own, numbered above
 * every code point, so that any text decodes and encodes back to the same bytes. */
#ifndef PREDJIT_RUNTIME_TEXT_UNICODE_H
#define PREDJIT_RUNTIME_TEXT_UNICODE_H

#include "runtime/core/value.h"

PJ_BEGIN_C

enum { PJ_INVALID_BASE = 0x110000, PJ_MAX_CHARACTER_BYTES = 4, PJ_MAX_CASE_VARIANTS = 4 };

static inline bool pj_is_continuation(char byte) { return ((unsigned char)byte & 0xC0) == 0x80; }

uint32_t pj_decode_multibyte(const char** at, const char* end);

/* Reads the character at `*at`, which is before `end`, and steps over it. An invalid byte b gives
 * PJ_INVALID_BASE + b. */
static inline uint32_t pj_decode(const char** at, const char* end) {
  if ((unsigned char)**at < 0x80) return (unsigned char)*(*at)++;
  return pj_decode_multibyte(at, end);
}

/* Reads the character that ends at `*at`, which is after `begin`, and steps back over it. */
uint32_t pj_decode_back(const char* begin, const char** at);

/* The inverse of pj_decode. Returns the number of bytes. */
size_t pj_encode(uint32_t c, char out[PJ_MAX_CHARACTER_BYTES]);

bool pj_is_valid_utf8(pj_text text);

/* Whether decoding `text` from its start stops at `offset`, which is at most its size. */
bool pj_is_character_boundary(pj_text text, size_t offset);

/* The simple mappings. Each leaves alone what it has no entry for, invalid bytes included. */
uint32_t pj_fold(uint32_t c);
uint32_t pj_to_lower(uint32_t c);
uint32_t pj_to_upper(uint32_t c);

/* The property White_Space. */
bool pj_is_white_space(uint32_t c);

/* Lists every character with the fold of `c`, that fold first, and returns how many there are. */
size_t pj_case_variants(uint32_t c, uint32_t variants[PJ_MAX_CASE_VARIANTS]);

PJ_END_C

#endif
