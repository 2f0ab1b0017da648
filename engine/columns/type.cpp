#include "engine/columns/type.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace pj {

std::string_view name_of(Type type) {
  constexpr std::array names{
      "null",    "boolean",   "int",  "long",   "double", "string",     "datetime",  "timespan",
      "version", "date",      "json", "any",    "number", "unsigned",   "timestamp", "semver",
      "cell",    "json text", "list", "struct", "map",    "unsupported"};
  static_assert(names.size() == static_cast<size_t>(Type::Unsupported) + 1);
  return names[static_cast<size_t>(type)];
}

void Field::index_children() {
  children_by_name.resize(children.size());
  std::iota(children_by_name.begin(), children_by_name.end(), 0);
  std::ranges::stable_sort(children_by_name, {},
                           [&](size_t place) -> std::string_view { return children[place].name; });
}

std::span<const size_t> Field::children_named(std::string_view wanted) const {
  const auto found = std::ranges::equal_range(
      children_by_name, wanted, {},
      [&](size_t place) -> std::string_view { return children[place].name; });
  return {found.begin(), found.end()};
}

}  // namespace pj
