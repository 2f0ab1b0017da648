/* ASCII classes, and work on 8 or 16 bytes at a time. Nothing here reads past the size it is given.
 */
#ifndef PREDJIT_RUNTIME_CORE_BYTES_H
#define PREDJIT_RUNTIME_CORE_BYTES_H

#include <string.h>

#include "runtime/core/value.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "predjit needs a little-endian machine"
#endif

#define PJ_EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))
enum { PJ_WORD_BYTES = 8, PJ_VECTOR_BYTES = 16, PJ_CASE_BIT = 0x20 };

static inline bool pj_is_ascii_digit(char byte) { return (unsigned char)(byte - '0') < 10; }

static inline bool pj_is_ascii_letter(char byte) {
  return (unsigned char)((byte | PJ_CASE_BIT) - 'a') < 26;
}

static inline bool pj_is_ascii_space(char byte) {
  return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static inline char pj_lower_ascii(char byte) {
  return (char)((unsigned char)(byte - 'A') < 26 ? byte | PJ_CASE_BIT : byte);
}

static inline const char* pj_skip_digits(const char* at, const char* end) {
  while (at < end && pj_is_ascii_digit(*at)) at++;
  return at;
}

static inline uint64_t pj_load_word(const char* data) {
  uint64_t word;
  memcpy(&word, data, sizeof word);
  return word;
}

/* Up to 8 bytes, padded with zeros. */
static inline uint64_t pj_load_short_word(const char* data, size_t size) {
  if (size >= 4) {
    uint32_t low, high;
    memcpy(&low, data, sizeof low);
    memcpy(&high, data + size - 4, sizeof high);
    return low | (uint64_t)high << (8 * (size - 4));
  }
  if (size == 0) return 0;
  const unsigned char* bytes = (const unsigned char*)data;
  return bytes[0] | (uint64_t)bytes[size / 2] << (8 * (size / 2)) |
         (uint64_t)bytes[size - 1] << (8 * (size - 1));
}

/* A to Z become a to z. Other bytes stay. */
static inline uint64_t pj_lower_word(uint64_t word) {
  uint64_t low_bits = word & PJ_EACH_BYTE(0x7F);
  uint64_t from_a = low_bits + PJ_EACH_BYTE(0x80 - 'A');
  uint64_t past_z = low_bits + PJ_EACH_BYTE(0x7F - 'Z');
  return word | (from_a & ~past_z & ~word & PJ_EACH_BYTE(0x80)) >> 2;
}

/* Whether two runs of bytes are the same, perhaps but for the case of ASCII letters. */
static inline bool pj_same_bytes(const char* left, const char* right, size_t size, bool any_case) {
  uint64_t a, b;
  if (size < PJ_WORD_BYTES) {
    a = pj_load_short_word(left, size);
    b = pj_load_short_word(right, size);
  } else {
    for (size_t i = 0; i + PJ_WORD_BYTES < size; i += PJ_WORD_BYTES) {
      a = pj_load_word(left + i);
      b = pj_load_word(right + i);
      if (a != b && (!any_case || pj_lower_word(a) != pj_lower_word(b))) return false;
    }
    a = pj_load_word(left + size - PJ_WORD_BYTES);
    b = pj_load_word(right + size - PJ_WORD_BYTES);
  }
  return any_case ? pj_lower_word(a) == pj_lower_word(b) : a == b;
}

/* The first byte that is not ASCII, or `end`. */
static inline const char* pj_skip_ascii(const char* at, const char* end) {
  for (; end - at >= PJ_WORD_BYTES; at += PJ_WORD_BYTES) {
    uint64_t high_bits = pj_load_word(at) & PJ_EACH_BYTE(0x80);
    if (high_bits != 0) return at + __builtin_ctzll(high_bits) / 8;
  }
  uint64_t high_bits = pj_load_short_word(at, (size_t)(end - at)) & PJ_EACH_BYTE(0x80);
  return high_bits != 0 ? at + __builtin_ctzll(high_bits) / 8 : end;
}

typedef signed char pj_vector __attribute__((vector_size(PJ_VECTOR_BYTES)));

static inline pj_vector pj_load_vector(const char* data) {
  pj_vector vector;
  memcpy(&vector, data, sizeof vector);
  return vector;
}

/* Up to 16 bytes, padded with zeros. */
static inline pj_vector pj_load_short_vector(const char* data, size_t size) {
  typedef uint64_t words __attribute__((vector_size(PJ_VECTOR_BYTES)));
  if (size <= PJ_WORD_BYTES) {
    words low = {pj_load_short_word(data, size), 0};
    return (pj_vector)low;
  }
  words both = {pj_load_word(data),
                pj_load_word(data + size - PJ_WORD_BYTES) >> (8 * (PJ_VECTOR_BYTES - size))};
  return (pj_vector)both;
}

/* The top bit of each byte. */
static inline uint32_t pj_vector_mask(pj_vector vector) {
#ifdef __SSE2__
  return (uint32_t)_mm_movemask_epi8((__m128i)vector);
#else
  const uint64_t gather = UINT64_C(0x0002040810204081);
  uint64_t words[2];
  memcpy(words, &vector, sizeof words);
  return (uint32_t)((words[0] & PJ_EACH_BYTE(0x80)) * gather >> 56 |
                    (words[1] & PJ_EACH_BYTE(0x80)) * gather >> 56 << 8);
#endif
}

#endif
