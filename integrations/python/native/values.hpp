// Python's values as the library's.
#pragma once

#include <nanobind/nanobind.h>

#include "predjit/predjit.hpp"

namespace pj::python {

// `kept` holds what the result points to. With `is_exact` it may be of the types that sql added.
predjit_value value_of(nanobind::handle object, bool is_exact, nanobind::list& kept);

// Each item is a name, and a tuple of one value, a list of values, or Arrow data.
predjit::Parameters parameters_of(const nanobind::dict& given);

}  // namespace pj::python
