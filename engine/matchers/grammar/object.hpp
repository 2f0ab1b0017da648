// From the log of a text that has matched to the result of the operation.
#pragma once

#include "engine/matchers/grammar/grammar.hpp"
#include "runtime/core/context.h"

namespace pj::grammar {

inline const Grammar& grammar_of(const pj_site* site) {
  return *static_cast<const Grammar*>(site->data);
}

// Ends Parses, given the log of the checked properties: true, or the first row error.
bool check_object(pj_context* context, const pj_site* site, const pj_value* const* arguments,
                  pj_value* result, size_t event_count);

// Ends Capture, given the log of all properties: the object as JSON, or the same row error.
bool build_object(pj_context* context, const pj_site* site, const pj_value* const* arguments,
                  pj_value* result, size_t event_count);

// Sets the key of each name.
void write_keys(Grammar& grammar);

}  // namespace pj::grammar
