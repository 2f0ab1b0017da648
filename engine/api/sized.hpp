// The structures of predjit.h that start with their `size`, as a program built against any release
// passes them.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>

#include "engine/api/guard.hpp"

namespace pj {

// Members that the caller's release lacks keep their values in `known`. `rule` is the message for a
// size that no release had.
template <typename Sized>
Sized read_sized(const void* given, Sized known, const char* rule) {
  // Whatever is larger was never set, and the bytes that it claims must not be read.
  constexpr size_t largest = 4096;
  size_t size = 0;
  std::memcpy(&size, given, sizeof size);
  require(size >= sizeof size && size <= largest && size % alignof(Sized) == 0, rule);
  const std::span bytes(static_cast<const char*>(given), size);
  const size_t shared = std::min(size, sizeof known);
  require(std::ranges::all_of(bytes.subspan(shared), [](char byte) { return byte == 0; }),
          "a member that this release does not know is set");
  std::memcpy(&known, given, shared);
  known.size = sizeof known;
  return known;
}

}  // namespace pj
