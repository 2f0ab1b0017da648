/* Substring search. Sixteen places at a time are tested for the needle's first and last bytes, and
 * those that pass are compared. If the comparing outgrows the text, the two-way algorithm of
 * Crochemore and Perrin takes over, which is linear and needs no memory. */
#include "runtime/text/find.h"

#include "runtime/core/bytes.h"
#include "runtime/text/unicode.h"

enum { COMPARED_BYTES_PER_BYTE = 8 };

static bool is_between_characters(pj_text text, size_t offset, size_t size) {
  return pj_is_character_boundary(text, offset) && pj_is_character_boundary(text, offset + size);
}

typedef struct suffix {
  size_t start;
  size_t period;
} suffix;

/* The greatest suffix of the needle, by the order of bytes or by its reverse. */
static suffix greatest_suffix(pj_text needle, bool reverse) {
  suffix best = {0, 1};
  for (size_t rival = 1, same = 0; rival + same < needle.size;) {
    char ours = needle.data[best.start + same], theirs = needle.data[rival + same];
    if (theirs == ours) {
      if (++same < best.period) continue;
      rival += same;
    } else if ((theirs < ours) != reverse) {
      rival += same + 1;
      best.period = rival - best.start;
    } else {
      best = (suffix){rival++, 1};
    }
    same = 0;
  }
  return best;
}

/* memmem would not do: it would start afresh after each match that splits a character. */
static size_t find_two_way(pj_text text, pj_text needle) {
  suffix forward = greatest_suffix(needle, false), backward = greatest_suffix(needle, true);
  suffix right = forward.start > backward.start ? forward : backward;
  size_t right_size = needle.size - right.start;
  bool periodic = memcmp(needle.data, needle.data + right.period, right.start) == 0;
  size_t shift =
      periodic ? right.period : (right.start > right_size ? right.start : right_size) + 1;
  size_t known = 0; /* how many bytes at the needle's start are known to match */
  for (size_t at = 0; at + needle.size <= text.size;) {
    size_t i = known > right.start ? known : right.start;
    while (i < needle.size && needle.data[i] == text.data[at + i]) i++;
    if (i < needle.size) {
      at += i - right.start + 1;
      known = 0;
      continue;
    }
    i = right.start;
    while (i > known && needle.data[i - 1] == text.data[at + i - 1]) i--;
    if (i <= known && is_between_characters(text, at, needle.size)) return at;
    at += shift;
    known = periodic ? needle.size - shift : 0;
  }
  return PJ_NOT_FOUND;
}

__attribute__((always_inline)) static inline size_t try_find(pj_text text, pj_text needle,
                                                             bool any_case) {
  if (needle.size > text.size) return PJ_NOT_FOUND;
  if (needle.size == 0) return 0;
  const signed char ignored = any_case ? PJ_CASE_BIT : 0;
  const size_t last = needle.size - 1, places = text.size - last;
  const signed char first_byte = (signed char)(needle.data[0] | ignored);
  const signed char last_byte = (signed char)(needle.data[last] | ignored);
  size_t budget = text.size * COMPARED_BYTES_PER_BYTE;
  for (size_t at = 0; at < places; at += PJ_VECTOR_BYTES) {
    pj_vector firsts, lasts;
    uint32_t valid = UINT32_MAX;
    if (places < PJ_VECTOR_BYTES) {
      firsts = pj_load_short_vector(text.data, places);
      lasts = pj_load_short_vector(text.data + last, places);
      valid = (UINT32_C(1) << places) - 1;
    } else {
      if (at > places - PJ_VECTOR_BYTES) at = places - PJ_VECTOR_BYTES;
      firsts = pj_load_vector(text.data + at);
      lasts = pj_load_vector(text.data + at + last);
    }
    pj_vector passed = ((firsts | ignored) == first_byte) & ((lasts | ignored) == last_byte);
    for (uint32_t mask = pj_vector_mask(passed) & valid; mask != 0; mask &= mask - 1) {
      size_t offset = at + (size_t)__builtin_ctz(mask);
      if (pj_same_bytes(text.data + offset, needle.data, needle.size, any_case) &&
          ((first_byte | last_byte) >= 0 || is_between_characters(text, offset, needle.size))) {
        return offset;
      }
      if (budget < needle.size) return PJ_GAVE_UP;
      budget -= needle.size;
    }
  }
  return PJ_NOT_FOUND;
}

size_t pj_try_find_any_case(pj_text text, pj_text needle) { return try_find(text, needle, true); }

size_t pj_find(pj_text text, pj_text needle) {
  size_t offset = try_find(text, needle, false);
  return offset == PJ_GAVE_UP ? find_two_way(text, needle) : offset;
}

bool pj_has_ascii_variant(pj_text text) {
  static const char long_s[] = "\u017F", kelvin[] = "\u212A";
  return !pj_is_ascii(text) &&
         (pj_find(text, (pj_text){long_s, sizeof long_s - 1}) != PJ_NOT_FOUND ||
          pj_find(text, (pj_text){kelvin, sizeof kelvin - 1}) != PJ_NOT_FOUND);
}
