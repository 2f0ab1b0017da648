// Tests of a text against a pattern. A constant pattern is checked, and refused at `span` if it is
// malformed; it becomes plain Match nodes where it can, and is guarded by them where it cannot.
// Each result is null where the text or the pattern is.
#pragma once

#include <string_view>

#include "engine/ir/builder.hpp"

namespace pj {

// An unanchored search in RE2's syntax. A malformed pattern that differs by row is a row error.
Node regex_search(Builder& builder, Node text, Node pattern, Span span);

// Whether a pattern in RE2's syntax matches the whole text.
Node regex_whole(Builder& builder, Node text, std::string_view pattern, Span span);

// An unanchored search in JavaScript's syntax, for a pattern that is bare or /pattern/flags. A
// malformed one that differs by row gives null.
Node javascript_search(Builder& builder, Node text, Node pattern, Span span);

// Whether a pattern of * and ? spells the whole text.
Node wildcard_match(Builder& builder, Node text, Node pattern, bool ignore_case);

}  // namespace pj
