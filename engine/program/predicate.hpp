// An expression that has been checked as far as it can be without its input's types.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/dialects/dialect.hpp"

namespace pj {

struct Predicate {
  Predicate(std::string source, Options options);

  // Picks the subject out of `input`, and lowers the source on it.
  Meaning lower(Builder& builder, Node input) const;

  std::string source;
  Options options;
  const Dialect& dialect;
  uint64_t serial;  // unique in the process, so that a cache key need not repeat the source
  std::vector<std::string> fields;
};

}  // namespace pj
