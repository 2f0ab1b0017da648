// From a predjit_value to the runtime's value.
#pragma once

#include "engine/base/options.hpp"
#include "runtime/core/value.h"

namespace pj {

// Whether it is of a known type, and within that type's range.
bool is_sound(const predjit_value& value);

// Of a sound value. JSON stays text, and text stays where it is. Outside sql a number is as a
// column of its type is read, and a time or an interval is a timespan.
pj_value import_value(const predjit_value& value, const Options& options);

// The same for sql.
pj_value import_exactly(const predjit_value& value);

}  // namespace pj
