// What a SubstringByBuffer kernel finds in the bytes of a chunk, and the rows that this belongs to.
#pragma once

#include "engine/base/cpu.hpp"
#include "engine/plan/kernel_call.hpp"

namespace pj {

// The scratch memory of a SubstringByBuffer kernel. Generated code finds each member by its
// offsetof.
struct BufferMatches {
  static constexpr int window_bytes = 64;
  static constexpr int most_windows = most_buffer_bytes / window_bytes + 1;
  // A candidate costs about three times what the SubstringByRow kernel spends on a row or a window.
  static constexpr int steps_for_a_candidate = 3;
  static constexpr int most_candidates = (chunk_rows + most_windows) / steps_for_a_candidate;
  static constexpr int spare = 8;

  // Sets the bits of the rows that the matches lie within. `input` is the kernel's.
  void mark_rows(Cpu cpu, const KernelInput& input, int rows, KernelResult& result);

  int32_t count;  // of matches; negative if the kernel gave up
  int32_t needle_bytes;
  int32_t positions[most_candidates + spare];
  bool are_undecided[most_candidates + spare];

  // Working space: the windows that still have candidates, and later a row for each match.
  uint64_t masks[most_windows];
  int32_t places[most_windows];
};

}  // namespace pj
