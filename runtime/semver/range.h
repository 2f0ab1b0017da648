/* Version ranges, with the grammar and the default options of npm's semver 7. */
#ifndef PREDJIT_RUNTIME_SEMVER_RANGE_H
#define PREDJIT_RUNTIME_SEMVER_RANGE_H

#include "runtime/semver/semver.h"

PJ_BEGIN_C

typedef struct pj_semver_range pj_semver_range;

/* NULL for a range that npm refuses. The range keeps no pointer into `source`. */
pj_semver_range* pj_semver_range_parse(pj_text source);
void pj_semver_range_free(pj_semver_range* range);

bool pj_semver_range_contains(const pj_semver_range* range, const pj_semver* version);

/* False if no prerelease is in the range. */
bool pj_semver_range_has_prerelease(const pj_semver_range* range);

/* From `low` up to but without `high`, each major, minor and patch. */
typedef struct pj_release_interval {
  int64_t low[3];
  int64_t high[3]; /* high[0] is INT64_MAX where there is no upper bound */
} pj_release_interval;

/* The releases in the range, as ascending intervals that neither touch nor are empty. Returns
 * their number. They live as long as the range. */
size_t pj_semver_range_intervals(const pj_semver_range* range,
                                 const pj_release_interval** intervals);

PJ_END_C

#endif
