// Finds the plain texts that a pattern amounts to, or that each of its matches must have.
#pragma once

#include <string>
#include <vector>

#include "engine/matchers/regex/tree.hpp"

namespace pj {

struct Literal {
  std::string text;
  bool at_start = false;
  bool at_end = false;
  bool has_folded = false;  // has a letter that may be in any case
  bool has_cased = false;   // has a letter that must be as written

  auto operator<=>(const Literal&) const = default;
};

// Holds of a text that has any one of them, ignoring case where has_folded.
using Literals = std::vector<Literal>;

struct RequiredLiterals {
  std::vector<Literals> conditions;  // all hold where the pattern is found
  bool suffice = false;              // and it is found wherever they hold
  // Or else, if there are any, it is found just where these follow each other, whatever is between.
  std::vector<Literal> parts{};
  // Each match begins with just this text, whatever comes before it. It may be empty.
  std::string opening{};
};

RequiredLiterals find_required_literals(const pattern::Term& root);

}  // namespace pj
