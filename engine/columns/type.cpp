#include "engine/columns/type.hpp"

#include <array>

namespace pj {

std::string_view name_of(Type type) {
  constexpr std::array names{
      "null",    "boolean",   "int",  "long",   "double", "string",     "datetime",  "timespan",
      "version", "date",      "json", "any",    "number", "unsigned",   "timestamp", "semver",
      "cell",    "json text", "list", "struct", "map",    "unsupported"};
  static_assert(names.size() == static_cast<size_t>(Type::Unsupported) + 1);
  return names[static_cast<size_t>(type)];
}

}  // namespace pj
