// The parts of the C interface that concern the whole process.
#include <algorithm>
#include <cstring>

#include "engine/api/guard.hpp"
#include "engine/api/sized.hpp"
#include "engine/program/cache.hpp"
#include "runtime/core/fork_delay.h"

// The linker sends each static destructor of the library and of its LLVM here, to be forgotten:
// other threads, and the host's own destructors, may still compile while the process exits.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" int __wrap___cxa_atexit(void (* /*destroy*/)(void*), void* /*object*/,
                                   void* /*library*/) {
  return 0;
}

const char* predjit_version() { return PREDJIT_VERSION_TEXT; }

void predjit_get_limits(predjit_limits* limits) {
  const pj::ForkDelay delay;
  predjit_limits current = pj::Cache::instance().limits();
  current.size = limits->size;
  std::memcpy(limits, &current, std::min(limits->size, sizeof current));
}

predjit_error* predjit_set_limits(const predjit_limits* limits) {
  return pj::guarded({}, [&] {
    pj::require(limits != nullptr, "a pointer argument is NULL");
    const predjit_limits chosen = pj::read_sized(limits, pj::Cache::instance().limits(),
                                                 "set limits.size to sizeof(predjit_limits)");
    for (const auto& [name, member] : pj::named_limits) {
      pj::require(chosen.*member > 0 || member == &predjit_limits::cache_bytes,
                  "only cache_bytes may be 0: start from predjit_get_limits");
    }
    pj::Cache::instance().set_limits(chosen);
  });
}
