// JSON values as an Arrow column of their own type.
#pragma once

#include <simdjson.h>

#include "tests/support/arrow.hpp"

namespace pj::testing {

// Objects become a struct, and arrays a list. Values that share no type stay JSON.
Array typed_column(const std::vector<simdjson::dom::element>& values,
                   const std::string& text_format);

}  // namespace pj::testing
