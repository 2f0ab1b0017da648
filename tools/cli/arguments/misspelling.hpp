// What a mistaken name may have meant.
#pragma once

#include <string>
#include <vector>

namespace pj::cli {

struct Suggestion {
  std::string hint;  // the nearest of the names, or else a list of them
  bool is_near = false;
};

// `name` is not one of the names.
Suggestion suggest_name(const std::string& name, const std::vector<std::string>& names);

}  // namespace pj::cli
