// The tests that shape's matchers make of one value. Each is a Boolean that is never null, and is
// false for a value of another type. A CSV cell is read as the type asked for, and is null if
// empty.
#pragma once

#include <string_view>
#include <vector>

#include "engine/ir/builder.hpp"

namespace pj::shape {

Node is_absent(Builder& builder, Node value);
Node is_boolean(Builder& builder, Node value, bool truth);
Node is_number_that(Builder& builder, Node value, pj_relation relation, Node bound);
Node is_string(Builder& builder, Node value, std::string_view text);
Node is_string_like(Builder& builder, Node value, std::string_view pattern, Span span);

// The value to reach into with engine/ir/access.hpp, and to give to the tests below.
Node container(Builder& builder, Node value);

// `members` are tests of the values under its keys.
Node is_map_with(Builder& builder, Node value, std::vector<Node> members);
Node is_list(Builder& builder, Node value);
Node is_list_of_size(Builder& builder, Node value, size_t size);

}  // namespace pj::shape
