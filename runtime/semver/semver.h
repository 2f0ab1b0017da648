/* Version numbers in text, and their order. */
#ifndef PREDJIT_RUNTIME_SEMVER_SEMVER_H
#define PREDJIT_RUNTIME_SEMVER_SEMVER_H

#include "runtime/core/options.h"
#include "runtime/core/value.h"

PJ_BEGIN_C

/* Stands for itself and every greater number: the digits in `numbers` then decide the order. */
#define PJ_SEMVER_HUGE INT64_MAX

/* npm refuses greater numbers and longer versions. */
#define PJ_NPM_MAX_NUMBER ((INT64_C(1) << 53) - 1)
enum { PJ_NPM_MAX_LENGTH = 256 };

/* The texts point into what was parsed. */
typedef struct pj_semver {
  int64_t major, minor, patch; /* -1 for a part that PJ_SEMVER_DOTTED lacks */
  pj_text prerelease;          /* without its hyphen; empty for a release */
  pj_text numbers;             /* the dotted numbers as written */
} pj_semver;

bool pj_parse_semver(pj_text text, pj_semver_syntax syntax, pj_semver* out);

/* PJ_LESS, PJ_EQUAL or PJ_GREATER, by the precedence of SemVer 2.0.0, for numbers of any size. */
pj_relation pj_order_semvers(const pj_semver* left, const pj_semver* right);

/* The numbers of a version as one integer. Each is at most PJ_GREATEST_KEY_PART in it, so keys are
 * in the order of their versions as long as one of the two has only lesser numbers. */
enum { PJ_KEY_PART_BITS = 21, PJ_GREATEST_KEY_PART = (1 << PJ_KEY_PART_BITS) - 2 };
static inline int64_t pj_release_key(int64_t major, int64_t minor, int64_t patch) {
  const int64_t parts[] = {major, minor, patch};
  int64_t key = 0;
  for (int i = 0; i < 3; i++) {
    const int64_t part = parts[i] < PJ_GREATEST_KEY_PART ? parts[i] : (int64_t)PJ_GREATEST_KEY_PART;
    key = key << PJ_KEY_PART_BITS | (part + 1);
  }
  return key;
}

/* Pieces of the grammar, for ranges. Each steps over the most that it can and returns the end. */

/* A number without leading zeros. */
const char* pj_scan_semver_number(const char* at, const char* end, int64_t* number);
/* A hyphen and a prerelease, or a plus and build metadata. */
const char* pj_scan_prerelease(const char* at, const char* end);
const char* pj_scan_build(const char* at, const char* end);
/* What JavaScript takes for white space. */
const char* pj_scan_npm_spaces(const char* at, const char* end);

PJ_END_C

#endif
