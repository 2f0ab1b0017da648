#include "engine/columns/type.hpp"
#include "engine/base/case_folding.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>

namespace pj {

std::string_view name_of(Type type) {
  constexpr std::array names{
      "null",      "boolean", "int",    "long",     "double",     "string", "datetime",
      "timespan",  "version", "date",   "json",     "any",        "number", "unsigned",
      "timestamp", "decimal", "time",   "interval", "address",    "semver", "cell",
      "json text", "list",    "struct", "map",      "unsupported"};
  static_assert(names.size() == static_cast<size_t>(Type::Unsupported) + 1);
  return names[static_cast<size_t>(type)];
}

void Field::index_children() {
  children_by_name.resize(children.size());
  std::iota(children_by_name.begin(), children_by_name.end(), 0);
  std::ranges::sort(children_by_name, [&](size_t left, size_t right) {
    const pj_relation order = order_without_case(children[left].name, children[right].name);
    return order == PJ_EQUAL
               ? std::tie(children[left].name, left) < std::tie(children[right].name, right)
               : order == PJ_LESS;
  });
}

std::span<const size_t> Field::children_alike(std::string_view wanted) const {
  const auto found = std::ranges::equal_range(
      children_by_name, wanted,
      [](std::string_view left, std::string_view right) {
        return order_without_case(left, right) == PJ_LESS;
      },
      [&](size_t place) -> std::string_view { return children[place].name; });
  return {found.begin(), found.end()};
}

std::span<const size_t> Field::children_named(std::string_view wanted) const {
  const auto found = std::ranges::equal_range(
      children_alike(wanted), wanted, {},
      [&](size_t place) -> std::string_view { return children[place].name; });
  return {found.begin(), found.end()};
}

}  // namespace pj
