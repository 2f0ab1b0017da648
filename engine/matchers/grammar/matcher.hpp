// The reference matcher, and the few steps of it that generated code calls.
#pragma once

#include "engine/matchers/grammar/grammar.hpp"
#include "runtime/core/context.h"

namespace pj::grammar {

// Larger settings of limits.grammar_steps count as this, so that the budget cannot overflow.
constexpr size_t max_grammar_steps = size_t{1} << 62;

// Where a Run of the site's class `index` ends, which is at `limit` at the latest.
size_t end_of_run(const pj_site* site, size_t index, const char* text, size_t position,
                  size_t limit);

// The end of the character at `position`. With a class, -1 if the character is not in it.
size_t end_of_character(const char* text, size_t position, size_t size);
int64_t end_of_member(const pj_site* site, size_t index, const char* text, size_t position,
                      size_t size);

}  // namespace pj::grammar
