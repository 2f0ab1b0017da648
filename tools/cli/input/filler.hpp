// Rows that spreadsheets and reports put among the data of a table.
#pragma once

#include <string_view>

#include "tools/cli/input/layout.hpp"

namespace pj::cli {

// What the row looks like, such as "a total", or null if it looks like data.
const char* filler_kind(std::string_view row, const Layout& layout);

}  // namespace pj::cli
