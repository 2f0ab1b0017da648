#include "engine/ir/access.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace pj {
namespace {

constexpr size_t most_fields_listed = 12;

const Field* decoded_field(Node node) {
  return node->field != nullptr ? &node->field->decoded() : nullptr;
}

Details describing(const Field& field) { return {.type = field.type, .field = &field}; }

Node child_named(Builder& builder, Node row, std::string_view name) {
  const std::span<const size_t> places = decoded_field(row)->children_named(name);
  if (places.empty()) return nullptr;
  if (places.size() > 1)
    throw Error(PREDJIT_BAD_EXPRESSION, "more than one field is named " + quote(name));
  Details details = describing(decoded_field(row)->children[places[0]]);
  details.option = static_cast<int64_t>(places[0]);
  details.text = name;
  return opened(builder, builder.call(Op::Child, {row}, details));
}

bool has_fields(Node node) { return node->type == Type::Struct && node->field != nullptr; }

bool has_keys(Node node) {
  return node->type == Type::Any || node->type == Type::Map || node->type == Type::Struct;
}

// Of a list or a map.
Details describing_items(Node nested) {
  if (nested->field == nullptr || (nested->type != Type::List && nested->type != Type::Map))
    return {};
  const Field& items = decoded_field(nested)->children[0];
  return describing(nested->type == Type::Map ? items.children[1] : items);
}

Node value_under(Builder& builder, Node map, std::string_view key, int64_t option) {
  if (!has_keys(map)) return nullptr;
  Details details = describing_items(map);
  details.option = option;
  details.text = key;
  return opened(builder, builder.call(Op::Member, {map}, details));
}

bool is_narrow_float(const Field& field) {
  return field.is_float32 || field.encoding.layout == PJ_LAYOUT_FLOAT16;
}

bool has_parts_to_open(const Field& field) {
  return field.type == Type::JsonText || is_narrow_float(field) ||
         std::ranges::any_of(field.children, has_parts_to_open);
}

// As Op::Path, but by steps whose types are known, so that each is opened.
Node follow_path(Builder& builder, Node map, std::string_view path) {
  std::vector<Node> ways{member(builder, map, path)};
  for (size_t dot = path.find('.'); dot != std::string_view::npos; dot = path.find('.', dot + 1)) {
    builder.spend(path.size());
    const Node inner = member(builder, map, path.substr(0, dot));
    if (const Node found = find_field(builder, inner, path.substr(dot + 1))) ways.push_back(found);
  }
  return builder.call(Op::Coalesce, std::move(ways), {.type = Type::Any});
}

// With the paths of those inside a struct.
std::vector<std::string> field_names(Node row) {
  std::vector<std::string> names;
  if (!has_fields(row)) return names;
  for (const Field& field : decoded_field(row)->children) names.push_back(field.name);
  for (const Field& field : decoded_field(row)->children) {
    if (field.type != Type::Struct) continue;
    for (const Field& inner : field.decoded().children)
      names.push_back(field.name + "." + inner.name);
  }
  return names;
}

}  // namespace

Node opened(Builder& builder, Node value) {
  if (value->type == Type::Unsupported) {
    const Field& field = *value->field;
    throw Error(PREDJIT_UNSUPPORTED_TYPE,
                fmt::format("{} has the Arrow type {}, which predjit cannot read",
                            field.name.empty() ? "the input" : "the column " + quote(field.name),
                            field.decoded().arrow_type));
  }
  if (const Field* field = decoded_field(value); field != nullptr && is_narrow_float(*field))
    return builder.call(Op::AsWritten, {value}, {.option = field->is_float32 ? 32 : 16});
  return value->type == Type::JsonText ? builder.call(Op::ParseJson, {value}) : value;
}

Node member(Builder& builder, Node map, std::string_view key) {
  const Node value =
      has_fields(map) ? child_named(builder, map, key) : value_under(builder, map, key, 0);
  return value != nullptr ? value : builder.then(map, builder.null());
}

Node find_member_ignoring_case(Builder& builder, Node map, std::string_view key) {
  if (!has_fields(map)) return value_under(builder, map, key, PJ_IGNORE_CASE);
  if (const Node exact = child_named(builder, map, key)) return exact;
  const std::span<const size_t> places = decoded_field(map)->children_alike(key);
  if (places.size() != 1) return nullptr;
  return child_named(builder, map, decoded_field(map)->children[places[0]].name);
}

Node subscript(Builder& builder, Node nested, Node key) {
  return opened(builder, builder.call(Op::Subscript, {nested, key}, describing_items(nested)));
}

Node find_field(Builder& builder, Node row, std::string_view name) {
  if (!has_keys(row)) return nullptr;
  if (!has_fields(row)) {
    if (name.find('.') == std::string_view::npos) return member(builder, row, name);
    if (row->field != nullptr && has_parts_to_open(*row->field))
      return follow_path(builder, row, name);
    return builder.call(Op::Path, {row}, {.text = name});
  }
  if (const Node exact = child_named(builder, row, name)) return exact;
  std::vector<size_t> outer;
  for (size_t dot = name.find('.'); dot != std::string_view::npos; dot = name.find('.', dot + 1)) {
    std::ranges::copy(decoded_field(row)->children_named(name.substr(0, dot)),
                      std::back_inserter(outer));
  }
  std::ranges::sort(outer);
  for (const size_t place : outer) {
    const Field& field = decoded_field(row)->children[place];
    const Node inner = child_named(builder, row, field.name);
    if (const Node found = find_field(builder, inner, name.substr(field.name.size() + 1))) {
      return found;
    }
  }
  return nullptr;
}

Node require_field(Builder& builder, Node row, std::string_view name, Span span) {
  if (const Node found = find_field(builder, row, name)) return found;
  refuse_missing_field(row, name, span);
}

std::string suggest_field(Node row, std::string_view name) {
  return suggest(name, field_names(row));
}

void refuse_missing_field(Node row, std::string_view name, Span span) {
  const std::vector<std::string> names = field_names(row);
  const size_t count = has_fields(row) ? decoded_field(row)->children.size() : 0;
  std::string listed;
  for (size_t i = 0; i < std::min(count, most_fields_listed); i++)
    listed += (i == 0 ? "" : ", ") + quote(names[i]);
  if (count > most_fields_listed) listed += ", ...";
  const std::vector<std::string_view> nearest = nearest_names(name, names);
  if (!nearest.empty()) refuse_unknown_field(span, name, suggest(name, names), nearest[0]);
  refuse_unknown_field(span, name,
                       listed.empty() ? "the input has no fields" : "the fields are " + listed);
}

Node list_item(Builder& builder, Node list, int64_t index) {
  if (list->type != Type::List && list->type != Type::Any)
    return builder.then(list, builder.null());
  Details details = describing_items(list);
  details.option = index;
  return opened(builder, builder.call(Op::ListItem, {list}, details));
}

Node item_of(Builder& builder, Node list) {
  const bool is_typed = list->type == Type::List && list->field != nullptr;
  const Node item = builder.subject(is_typed ? decoded_field(list)->children.data() : nullptr);
  return opened(builder, item);
}

}  // namespace pj
