#include "integrations/python/native/limits.hpp"

#include "predjit/predjit.hpp"

namespace pj::python {
namespace {

constexpr std::pair<const char*, size_t predjit_limits::*> members[] = {
    {"source_bytes", &predjit_limits::source_bytes},
    {"nesting", &predjit_limits::nesting},
    {"template_rules", &predjit_limits::template_rules},
    {"program_bytes", &predjit_limits::program_bytes},
    {"regex_bytes", &predjit_limits::regex_bytes},
    {"grammar_steps", &predjit_limits::grammar_steps},
    {"string_bytes", &predjit_limits::string_bytes},
    {"record_bytes", &predjit_limits::record_bytes},
    {"json_depth", &predjit_limits::json_depth},
    {"cache_bytes", &predjit_limits::cache_bytes},
};
static_assert(sizeof(predjit_limits) == (1 + std::size(members)) * sizeof(size_t));

}  // namespace

nanobind::dict get_limits() {
  predjit_limits limits{.size = sizeof limits};
  predjit_get_limits(&limits);
  nanobind::dict named;
  for (const auto& [name, member] : members) named[name] = limits.*member;
  return named;
}

void set_limits(const nanobind::dict& named) {
  predjit_limits limits{.size = sizeof limits};
  for (const auto& [name, member] : members) limits.*member = nanobind::cast<size_t>(named[name]);
  predjit::check(predjit_set_limits(&limits));
}

}  // namespace pj::python
