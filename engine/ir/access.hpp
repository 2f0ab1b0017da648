// How a dialect reaches into its subject. Where the input's type is known these resolve at compile
// time. A part of an unsupported type is refused, and JSON text is parsed, as it is reached.
#pragma once

#include <string_view>

#include "engine/ir/builder.hpp"

namespace pj {

// The value under exactly this key: null where there is none.
Node member(Builder& builder, Node map, std::string_view key);

// The same, or else that under the only key which differs from it in case. Returns nullptr where
// the input's type proves that there is neither.
Node find_member_ignoring_case(Builder& builder, Node map, std::string_view key);

// Refuses a field that the row lacks, suggesting the nearest names.
[[noreturn]] void refuse_missing_field(Node row, std::string_view name, Span span);

// SQL's list[place] or map[key]: null where there is none.
Node subscript(Builder& builder, Node nested, Node key);

// The field of exactly this name, else the nested path that its dots spell. Returns nullptr where
// the input's type proves that there is neither.
Node find_field(Builder& builder, Node row, std::string_view name);

// The same, but refuses an unknown field at `span`.
Node require_field(Builder& builder, Node row, std::string_view name, Span span);

// "did you mean ...?" for a field that a typed row lacks, or nothing.
std::string suggest_field(Node row, std::string_view name);

// The item at `index`: null where there is none.
Node list_item(Builder& builder, Node list, int64_t index);

// A new subject that stands for each item of a list, for Builder::any_item.
Node item_of(Builder& builder, Node list);

// A subject made ready for use: refused if unsupported, parsed if it is JSON text, and as it was
// written if it is a narrow float.
Node opened(Builder& builder, Node value);

}  // namespace pj
