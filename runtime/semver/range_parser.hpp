// The grammar of npm's version ranges, reduced to plain comparisons.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/semver/semver.h"

namespace pj::semver {

using Release = std::array<int64_t, 3>;

struct Version {
  Release release{};
  std::string prerelease;
};

struct Comparator {
  pj_relation relation;
  Version version;
};

// A version must satisfy all of one alternative.
using Alternative = std::vector<Comparator>;

// Nothing for a range that npm refuses.
std::optional<std::vector<Alternative>> parse_range(std::string_view source);

}  // namespace pj::semver
