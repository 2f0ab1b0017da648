// predjit_limits as a dict.
#pragma once

#include <nanobind/nanobind.h>

namespace pj::python {

nanobind::dict get_limits();

// `named` has every limit.
void set_limits(const nanobind::dict& named);

}  // namespace pj::python
