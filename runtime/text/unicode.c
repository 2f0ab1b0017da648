/* Decoding follows the Unicode standard's table of well-formed byte sequences. Case mappings are
 * two look-ups in the tables that generate/case_tables.c writes. */
#include "runtime/text/unicode.h"

#include "runtime/core/bytes.h"

/* Distances from a character. */
typedef struct case_record {
  int32_t fold, lower, upper;
  int32_t next; /* around the ring of the characters with one fold */
} case_record;

#include "generated/case_tables.inc"

uint32_t pj_decode_multibyte(const char** at, const char* end) {
  const char* bytes = *at;
  size_t left = (size_t)(end - bytes);
  uint32_t lead = (unsigned char)bytes[0];
  if (lead >= 0xC2 && left >= 2 && pj_is_continuation(bytes[1])) {
    uint32_t c = (lead & 0x1F) << 6 | (bytes[1] & 0x3F);
    if (lead < 0xE0) {
      *at += 2;
      return c;
    }
    if (left >= 3 && pj_is_continuation(bytes[2])) {
      c = c << 6 | (bytes[2] & 0x3F);
      if (lead < 0xF0 && c >= 0x800 && (c < 0xD800 || c > 0xDFFF)) {
        *at += 3;
        return c;
      }
      if (lead >= 0xF0 && left >= 4 && pj_is_continuation(bytes[3])) {
        c = (c & 0xFFFF) << 6 | (bytes[3] & 0x3F);
        if (c >= 0x10000 && c < PJ_INVALID_BASE) {
          *at += 4;
          return c;
        }
      }
    }
  }
  *at += 1;
  return PJ_INVALID_BASE + lead;
}

/* Where the character that holds the byte at `at` starts. */
static const char* character_start(const char* begin, const char* at, const char* end) {
  const char* lead = at;
  while (lead > begin && at - lead < PJ_MAX_CHARACTER_BYTES - 1 && pj_is_continuation(*lead))
    lead--;
  const char* next = lead;
  pj_decode(&next, end);
  return next > at ? lead : at;
}

uint32_t pj_decode_back(const char* begin, const char** at) {
  const char* end = *at;
  if ((unsigned char)end[-1] < 0x80) return (unsigned char)*--*at;
  const char* start = character_start(begin, end - 1, end);
  *at = start;
  return pj_decode(&start, end);
}

bool pj_is_character_boundary(pj_text text, size_t offset) {
  if (offset == text.size || !pj_is_continuation(text.data[offset])) return true;
  const char* at = text.data + offset;
  return character_start(text.data, at, text.data + text.size) == at;
}

size_t pj_encode(uint32_t c, char out[PJ_MAX_CHARACTER_BYTES]) {
  if (c < 0x80 || c >= PJ_INVALID_BASE) {
    out[0] = (char)(c & 0xFF);
    return 1;
  }
  size_t size = c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;
  for (size_t i = size - 1; i > 0; i--, c >>= 6) out[i] = (char)(0x80 | (c & 0x3F));
  out[0] = (char)(((0xFF00 >> size) & 0xFF) | c);
  return size;
}

bool pj_is_valid_utf8(pj_text text) {
  if (text.size == 0) return true;
  const char* end = text.data + text.size;
  for (const char* at = text.data; (at = pj_skip_ascii(at, end)) < end;) {
    if (pj_decode_multibyte(&at, end) >= PJ_INVALID_BASE) return false;
  }
  return true;
}

static const case_record* record_of(uint32_t c) {
  if (c >= CASED_END) c = 0;
  return &case_records[case_blocks[case_block_of[c / CASE_BLOCK_SIZE]][c % CASE_BLOCK_SIZE]];
}

uint32_t pj_fold(uint32_t c) { return c + (uint32_t)record_of(c)->fold; }
uint32_t pj_to_lower(uint32_t c) { return c + (uint32_t)record_of(c)->lower; }
uint32_t pj_to_upper(uint32_t c) { return c + (uint32_t)record_of(c)->upper; }

bool pj_is_white_space(uint32_t c) {
  if (c < 0x80) return pj_is_ascii_space((char)c);
  return c == 0x85 || c == 0xA0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200A) || c == 0x2028 ||
         c == 0x2029 || c == 0x202F || c == 0x205F || c == 0x3000;
}

size_t pj_case_variants(uint32_t c, uint32_t variants[PJ_MAX_CASE_VARIANTS]) {
  size_t count = 0;
  uint32_t variant = pj_fold(c);
  do {
    variants[count++] = variant;
    variant += (uint32_t)record_of(variant)->next;
  } while (variant != variants[0]);
  return count;
}
