// Chooses the few bytes of a needle that a search tests at every position.
#pragma once

#include "codegen/substring/needle.hpp"

namespace pj {

struct Probe {
  size_t offset = 0;
  ByteTest test;
};

// A position is a candidate where all of `together` hold, or any of `longer`.
struct Probes {
  std::vector<Probe> together;
  std::vector<Probe> longer;  // the marks of longer spellings that would shift one of `together`
};

Probes choose_probes(const Needle& needle);

}  // namespace pj
