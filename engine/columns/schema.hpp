// From an ArrowSchema, or the declared fields of a row, to a Field.
#pragma once

#include <span>
#include <string>

#include "engine/base/options.hpp"
#include "engine/columns/type.hpp"

namespace pj {

// Appends all that describe() depends on, for a cache key. Throws if the schema is malformed.
void append_signature(const ArrowSchema& schema, const Options& options, std::string& key);
void append_signature(std::span<const predjit_field> row, std::string& key);

// The input's signature must have been taken, which checks it.
Field describe(const ArrowSchema& schema, const Options& options);
Field describe(predjit_type type, const Options& options);
Field describe(std::span<const predjit_field> row, const Options& options);

inline bool is_bare_value(std::span<const predjit_field> row) {
  return row.size() == 1 && row[0].name == nullptr;
}

}  // namespace pj
