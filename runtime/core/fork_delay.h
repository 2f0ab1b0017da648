/* A child of fork has only the thread that forked, so a lock that another thread held would stay
 * locked for ever. Code that takes a lock of this library, LLVM or RE2, or builds a static, delays
 * forks first, and fork waits until no thread does. */
#ifndef PREDJIT_RUNTIME_CORE_FORK_DELAY_H
#define PREDJIT_RUNTIME_CORE_FORK_DELAY_H

#include "runtime/core/value.h"

PJ_BEGIN_C

/* Any number of threads may delay forks, and the calls nest. */
void pj_delay_forks(void);
void pj_allow_forks(void);

PJ_END_C

#ifdef __cplusplus
namespace pj {

struct ForkDelay {
  ForkDelay() { pj_delay_forks(); }
  ForkDelay(const ForkDelay&) = delete;
  ForkDelay& operator=(const ForkDelay&) = delete;
  ~ForkDelay() { pj_allow_forks(); }
};

}  // namespace pj
#endif

#endif
