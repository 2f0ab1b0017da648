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
    pj::require(std::min({chosen.source_bytes, chosen.nesting, chosen.template_rules,
                          chosen.program_bytes, chosen.regex_bytes, chosen.grammar_steps,
                          chosen.string_bytes, chosen.record_bytes, chosen.json_depth}) > 0,
                "only cache_bytes may be 0: start from predjit_get_limits");
    pj::Cache::instance().set_limits(chosen);
  });
}
