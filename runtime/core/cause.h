/* Why something failed, where a caller may act on that. */
#ifndef PREDJIT_RUNTIME_CORE_CAUSE_H
#define PREDJIT_RUNTIME_CORE_CAUSE_H

typedef enum pj_cause {
  PJ_OTHER_CAUSE,
  PJ_BAD_JSON,
  PJ_NOT_UTF8,
  PJ_WRONG_TYPE,
#define PJ_LIMIT(cause, name, usual) cause,
#include "runtime/core/limits.def"
#undef PJ_LIMIT
} pj_cause;

/* Empty for a cause that is no limit. */
static inline const char* pj_limit_name(pj_cause cause) {
  switch (cause) {
#define PJ_LIMIT(limit, name, usual) \
  case limit:                        \
    return #name;
#include "runtime/core/limits.def"
#undef PJ_LIMIT
    default:
      return "";
  }
}

/* For what went too far, the limit's name, and its setting. */
#define PJ_OVER_LIMIT_FORMAT "%s (the limit %s is %zu)"

#endif
