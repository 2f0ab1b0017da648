// Puts the fields of the rows that are taken beside what was computed of them.
#pragma once

#include "tools/cli/table/header.hpp"

namespace pj::cli {

// The columns in the order of the header: typed for a columnar output, and else cells. `fields` are
// those of the header that come from the input. It may settle the header, and throws UnfitRow.
std::vector<Values> make_table(const Settings& settings, Header& header, std::vector<Values> fields,
                               Values computed);

// Gives the header its fields and their types from some rows of JSON. Returns the selected names
// that none of them has.
std::vector<std::string> learn_fields(Header& header, const std::vector<Cell>& sample);

}  // namespace pj::cli
