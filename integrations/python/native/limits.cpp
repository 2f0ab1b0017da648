#include "integrations/python/native/limits.hpp"

#include "engine/base/limits.hpp"
#include "predjit/predjit.hpp"

namespace pj::python {

nanobind::dict get_limits() {
  predjit_limits limits{.size = sizeof limits};
  predjit_get_limits(&limits);
  nanobind::dict named;
  for (const auto& [name, member] : named_limits) named[name.data()] = limits.*member;
  return named;
}

void set_limits(const nanobind::dict& named) {
  predjit_limits limits{.size = sizeof limits};
  for (const auto& [name, member] : named_limits)
    limits.*member = nanobind::cast<size_t>(named[name.data()]);
  predjit::check(predjit_set_limits(&limits));
}

}  // namespace pj::python
