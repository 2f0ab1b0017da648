// Rows that spreadsheets and reports put among the data of a table.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/cli/input/layout.hpp"

namespace pj::cli {

// What the row looks like, such as "a total", or null if it looks like data.
const char* filler_kind(std::string_view row, const Layout& layout);

// The offer of --comment, if the line looks like one.
std::optional<std::string> comment_hint(std::string_view line);

}  // namespace pj::cli
