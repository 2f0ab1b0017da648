#include "tools/cli/arguments/misspelling.hpp"

#include <tuple>

#include "predjit/predjit.hpp"

namespace pj::cli {

Suggestion suggest_name(const std::string& name, const std::vector<std::string>& names) {
  // The library knows how, for a row that lacks a field.
  std::vector<predjit_field> fields;
  fields.reserve(names.size());
  for (const std::string& known : names) fields.push_back({known.c_str(), PREDJIT_STRING});
  predjit::Options options;
  options.column = name.c_str();
  try {
    std::ignore = predjit::Predicate("::", options).bind_row(fields);
  } catch (const predjit::Error& error) {
    return {std::string(error.detail(PREDJIT_DETAIL_HINT)),
            !error.detail(PREDJIT_DETAIL_NEAREST_NAME).empty()};
  }
  return {};
}

}  // namespace pj::cli
