// The table of web events that every benchmark reads. Each column has a seed of its own, so it can
// be generated alone, and a short table is the start of a long one.
#pragma once

#include <array>

#include "benchmarks/data/array.hpp"

namespace pj::bench {

inline constexpr std::array event_columns{"browser", "agent", "url",     "city", "amount",
                                          "stamp",   "zone",  "version", "qty",  "price"};

// One of event_columns, or "title" (mostly not ASCII), or "user" (u0 to u99999).
SharedArray generate_column(std::string_view name, int64_t rows);

}  // namespace pj::bench

// For other languages: exports a column in a layout of with_layout. Returns false, having printed
// why, if it cannot.
extern "C" bool predjit_table_column(const char* name, int64_t rows, const char* layout,
                                     ArrowSchema* schema, ArrowArray* array);
