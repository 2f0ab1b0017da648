// Finds the plain texts that a pattern amounts to, or that each of its matches must have.
#pragma once

#include <string>
#include <vector>

#include "engine/matchers/regex/tree.hpp"

namespace pj {

struct Needle {
  std::string text;
  bool at_start = false;
  bool at_end = false;
  bool has_folded = false;  // has a letter that may be in any case
  bool has_cased = false;   // has a letter that must be as written

  auto operator<=>(const Needle&) const = default;
};

// Holds of a text that has any one of them, ignoring case where has_folded.
using Needles = std::vector<Needle>;

struct PatternNeedles {
  std::vector<Needles> conditions;  // all hold where the pattern is found
  bool suffice = false;             // and it is found wherever they hold
};

PatternNeedles find_needles(const pattern::Term& root);

}  // namespace pj
