// Chooses the few bytes of a needle that a search tests at every position.
#pragma once

#include "engine/plan/constants/needle.hpp"

namespace pj {

struct RareByte {
  size_t offset = 0;
  ByteTest test;
};

// A position is a candidate where all of `together` hold, or any of `longer`.
struct RareBytes {
  static constexpr size_t most_together = 3;
  static constexpr size_t most_longer = 2;

  std::vector<RareByte> together;
  std::vector<RareByte> longer;  // the marks of longer spellings that would shift one of `together`
};

RareBytes choose_rare_bytes(const Needle& needle);

}  // namespace pj
