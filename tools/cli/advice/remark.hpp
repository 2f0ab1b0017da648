#pragma once

#include <string>

#include "tools/cli/input/source.hpp"

namespace pj::cli {

// How many rows are looked at for what is not worth a look at all.
inline constexpr size_t first_rows = 1000;

// Something to say about a row. Of those with one topic only the first is said.
struct Remark {
  size_t row = 0;
  std::string topic;
  StreamFault text;
  bool stops = false;  // going on would misread the data
};

}  // namespace pj::cli
