#include "tests/conformance/typed_column.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace pj::testing {
namespace {

using simdjson::dom::element;
using simdjson::dom::element_type;
using Elements = std::vector<element>;

template <typename Value, typename Stored = Value>
Values<Stored> scalars(const Elements& values) {
  Values<Stored> found;
  for (const element value : values) {
    found.push_back(value.is_null() ? std::nullopt
                                    : std::optional(Stored(value.get<Value>().value())));
  }
  return found;
}

Array list_column(const Elements& values, const std::string& text_format) {
  Values<size_t> sizes;
  Elements items;
  for (const element value : values) {
    sizes.emplace_back();
    if (value.is_null()) continue;
    const simdjson::dom::array list(value);
    sizes.back() = list.size();
    for (const element item : list) items.push_back(item);
  }
  return lists(sizes, typed_column(items, text_format));
}

// Nothing unless all the objects have the same keys.
std::optional<Array> struct_column(const Elements& values, const std::string& text_format) {
  std::vector<std::string> names;
  std::map<std::string, Elements> members;
  for (const element value : values) {
    if (value.is_null()) return std::nullopt;
    for (const auto [key, member] : simdjson::dom::object(value)) {
      Elements& column = members[std::string(key)];
      if (column.empty()) names.emplace_back(key);
      column.push_back(member);
    }
  }
  std::vector<std::pair<std::string, Array>> fields;
  for (const std::string& name : names) {
    if (members[name].size() != values.size()) return std::nullopt;
    fields.emplace_back(name, typed_column(members[name], text_format));
  }
  return table(fields, std::vector(values.size(), true));
}

Array json_column(const Elements& values, const std::string& text_format) {
  Values<std::string> texts;
  for (const element value : values) texts.emplace_back(simdjson::minify(value));
  return strings(texts, text_format).as_json();
}

}  // namespace

Array typed_column(const Elements& values, const std::string& text_format) {
  std::set<element_type> types;
  for (const element value : values) {
    if (!value.is_null()) types.insert(value.type());
  }
  if (types.empty()) return {"n", values.size()};
  if (types.size() > 1) return json_column(values, text_format);
  switch (*types.begin()) {
    case element_type::STRING:
      return strings(scalars<std::string_view, std::string>(values), text_format);
    case element_type::BOOL:
      return booleans(scalars<bool>(values));
    case element_type::INT64:
      return numbers("l", scalars<int64_t>(values));
    case element_type::UINT64:
      return numbers("L", scalars<uint64_t>(values));
    case element_type::DOUBLE:
      return numbers("g", scalars<double>(values));
    case element_type::ARRAY:
      return list_column(values, text_format);
    default:
      const std::optional<Array> fields = struct_column(values, text_format);
      return fields ? *fields : json_column(values, text_format);
  }
}

}  // namespace pj::testing
