// The parts of the C interface that concern the whole process.
#include <algorithm>
#include <cstring>

#include "engine/api/guard.hpp"
#include "engine/cache.hpp"

const char* predjit_version() { return PREDJIT_VERSION_TEXT; }

void predjit_get_limits(predjit_limits* limits) {
  predjit_limits current = pj::Cache::instance().limits();
  current.size = limits->size;
  std::memcpy(limits, &current, std::min(limits->size, sizeof current));
}

predjit_error* predjit_set_limits(const predjit_limits* limits) {
  return pj::guarded({}, [&] {
    pj::require(limits != nullptr && limits->size >= sizeof(size_t),
                "set limits.size to sizeof(predjit_limits)");
    predjit_limits chosen = pj::Cache::instance().limits();
    std::memcpy(&chosen, limits, std::min(limits->size, sizeof chosen));
    chosen.size = sizeof chosen;
    pj::require(std::min({chosen.source_bytes, chosen.nesting, chosen.template_rules,
                          chosen.regex_bytes, chosen.grammar_steps, chosen.string_bytes,
                          chosen.record_bytes, chosen.json_depth}) > 0,
                "only cache_bytes may be 0: start from predjit_get_limits");
    pj::Cache::instance().set_limits(chosen);
  });
}
