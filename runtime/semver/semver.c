/* Versions. Numbers are read into integers, which order all but the absurdly large. */
#include "runtime/semver/semver.h"

#include "runtime/core/bytes.h"
#include "runtime/core/operations.h"
#include "runtime/number/number.h"
#include "runtime/text/text.h"
#include "runtime/text/unicode.h"

enum { PART_COUNT = 3, MAX_COERCED_DIGITS = 16 };

static inline pj_text between(const char* begin, const char* end) {
  return (pj_text){begin, (size_t)(end - begin)};
}

static inline const char* scan_digits(const char* at, const char* end, int64_t* number) {
  int64_t sum = 0;
  for (; at < end && pj_is_ascii_digit(*at); at++) {
    if (__builtin_mul_overflow(sum, 10, &sum) || __builtin_add_overflow(sum, *at - '0', &sum)) {
      *number = PJ_SEMVER_HUGE;
      return pj_skip_digits(at, end);
    }
  }
  *number = sum;
  return at;
}

const char* pj_scan_semver_number(const char* at, const char* end, int64_t* number) {
  return scan_digits(at, at < end && *at == '0' ? at + 1 : end, number);
}

static const char* scan_identifiers(const char* at, const char* end, char mark) {
  const bool is_prerelease = mark == '-';
  for (; at < end && *at == mark; mark = '.') {
    const char* start = at + 1;
    const char* digits_end = pj_skip_digits(start, end);
    const char* stop = digits_end;
    while (stop < end && (pj_is_ascii_digit(*stop) || pj_is_ascii_letter(*stop) || *stop == '-')) {
      stop++;
    }
    if (stop == start) break;
    at = is_prerelease && stop == digits_end && *start == '0' ? start + 1 : stop;
  }
  return at;
}

const char* pj_scan_prerelease(const char* at, const char* end) {
  return scan_identifiers(at, end, '-');
}

const char* pj_scan_build(const char* at, const char* end) {
  return scan_identifiers(at, end, '+');
}

const char* pj_scan_npm_spaces(const char* at, const char* end) {
  enum { NEXT_LINE = 0x85, BYTE_ORDER_MARK = 0xFEFF };
  for (const char* next = at; next < end; at = next) {
    uint32_t c = pj_decode(&next, end);
    if (c != BYTE_ORDER_MARK && (c == NEXT_LINE || !pj_is_white_space(c))) break;
  }
  return at;
}

/* Reads the longest strict version at `at`, and returns its end, or NULL. */
static inline const char* scan_strict(const char* at, const char* end, pj_semver* out) {
  const char* begin = at;
  int64_t* const parts[PART_COUNT] = {&out->major, &out->minor, &out->patch};
#pragma GCC unroll 3
  for (int part = 0; part < PART_COUNT; part++) {
    if (part > 0 && (at == end || *at != '.')) return NULL;
    const char* start = part > 0 ? at + 1 : at;
    at = scan_digits(start, end, parts[part]);
    if (at == start || (*start == '0' && at - start > 1)) return NULL;
  }
  out->numbers = between(begin, at);
  out->prerelease = between(at, at);
  if (at == end) return at;
  const char* stop = pj_scan_prerelease(at, end);
  if (stop != at) out->prerelease = between(at + 1, stop);
  return pj_scan_build(stop, end);
}

static bool fits_npm(const pj_semver* version) {
  return (version->major | version->minor | version->patch) <= PJ_NPM_MAX_NUMBER;
}

static bool parse_npm(pj_text text, pj_semver* out) {
  if (text.size > PJ_NPM_MAX_LENGTH && pj_count_characters(text) > PJ_NPM_MAX_LENGTH) return false;
  const char *at = text.data, *end = at + text.size;
  if (!pj_is_ascii_digit(*at)) {
    at = pj_scan_npm_spaces(at, end);
    if (at < end && *at == 'v') at++;
  }
  at = scan_strict(at, end, out);
  return at != NULL && (at == end || pj_scan_npm_spaces(at, end) == end) && fits_npm(out);
}

/* The first number that is short enough, with up to two more after dots. */
static bool parse_coerced(const char* at, const char* end, pj_semver* out) {
  for (;;) {
    while (at < end && !pj_is_ascii_digit(*at)) at++;
    if (at == end) return false;
    const char* stop = pj_skip_digits(at, end);
    if (stop - at <= MAX_COERCED_DIGITS) break;
    at = stop;
  }
  const char* begin = at;
  int64_t parts[PART_COUNT] = {0};
  for (int part = 0; part < PART_COUNT; part++) {
    if (part > 0 && (at == end || *at != '.')) break;
    const char* start = part > 0 ? at + 1 : at;
    int64_t number;
    const char* stop = scan_digits(start, end, &number);
    if (stop == start || stop - start > MAX_COERCED_DIGITS) break;
    if (*start == '0' && stop - start > 1) return false;
    parts[part] = number;
    at = stop;
  }
  *out = (pj_semver){parts[0], parts[1], parts[2], between(at, at), between(begin, at)};
  return fits_npm(out);
}

static bool parse_dotted(const char* begin, const char* end, pj_semver* out) {
  int64_t parts[PART_COUNT] = {-1, -1, -1};
  const char* at = begin;
  for (int part = 0; part < PART_COUNT && at < end; part++) {
    if (part > 0 && *at++ != '.') return false;
    const char* start = at;
    at = scan_digits(start, end, &parts[part]);
    if (at == start) return false;
  }
  *out = (pj_semver){parts[0], parts[1], parts[2], between(at, at), between(begin, at)};
  return at == end;
}

bool pj_parse_semver(pj_text text, pj_semver_syntax syntax, pj_semver* out) {
  if (text.size == 0) return false;
  const char* end = text.data + text.size;
  switch (syntax) {
    case PJ_SEMVER_NPM:
      return parse_npm(text, out);
    case PJ_SEMVER_COERCED:
      return parse_coerced(text.data, end, out);
    case PJ_SEMVER_DOTTED:
      return parse_dotted(text.data, end, out);
    case PJ_SEMVER_STRICT:
      break;
  }
  return scan_strict(text.data, end, out) == end;
}

/* Takes what comes before the next dot from a text that is not empty. */
static pj_text take_identifier(pj_text* rest) {
  size_t size = 0;
  while (size < rest->size && rest->data[size] != '.') size++;
  pj_text identifier = {rest->data, size};
  size_t taken = size < rest->size ? size + 1 : size;
  *rest = (pj_text){rest->data + taken, rest->size - taken};
  return identifier;
}

static bool is_numeric(pj_text text) {
  return pj_skip_digits(text.data, text.data + text.size) == text.data + text.size;
}

static pj_text without_leading_zeros(pj_text digits) {
  for (; digits.size > 0 && digits.data[0] == '0'; digits.size--) digits.data++;
  return digits;
}

/* Numbers by value, before words, which go by bytes. A list is less than one that it starts. */
static pj_relation order_identifiers(pj_text left, pj_text right) {
  while (left.size > 0 && right.size > 0) {
    pj_text a = take_identifier(&left), b = take_identifier(&right);
    bool numeric = is_numeric(a);
    if (numeric != is_numeric(b)) return numeric ? PJ_LESS : PJ_GREATER;
    if (numeric) {
      a = without_leading_zeros(a);
      b = without_leading_zeros(b);
      if (a.size != b.size) return a.size < b.size ? PJ_LESS : PJ_GREATER;
    }
    pj_relation order = pj_order_text(a, b);
    if (order != PJ_EQUAL) return order;
  }
  return pj_order_integers((int64_t)left.size, (int64_t)right.size);
}

pj_relation pj_order_semvers(const pj_semver* left, const pj_semver* right) {
  const int64_t ours[PART_COUNT] = {left->major, left->minor, left->patch};
  const int64_t theirs[PART_COUNT] = {right->major, right->minor, right->patch};
  for (int part = 0; part < PART_COUNT; part++) {
    if (ours[part] != theirs[part]) return pj_order_integers(ours[part], theirs[part]);
    if (ours[part] != PJ_SEMVER_HUGE) continue;
    pj_relation order = order_identifiers(left->numbers, right->numbers);
    if (order != PJ_EQUAL) return order;
  }
  if (left->prerelease.size == 0 || right->prerelease.size == 0) {
    return pj_order_integers(left->prerelease.size == 0, right->prerelease.size == 0);
  }
  return order_identifiers(left->prerelease, right->prerelease);
}

PJ_DEFINE(pj_to_semver) {
  pj_semver* version = pj_scratch_unlimited(context, sizeof *version);
  if (!pj_parse_semver(arguments[0]->as.text, (pj_semver_syntax)site->option, version)) {
    return pj_set_null(result);
  }
  result->kind = PJ_SEMVER;
  result->as.pointer = version;
  return true;
}
