// How the engine calls generated code.
#pragma once

#include "engine/base/memory.hpp"
#include "engine/columns/row_set.hpp"
#include "runtime/core/context.h"

namespace pj {

// `sites` has the site of each node at its id. Returns false on a row error.
using RowFunction = bool(pj_context* context, const pj_site* sites, const pj_value* subject,
                         pj_value* result);

// A kernel reads and writes whole groups of rows.
constexpr int group_rows = 16;

// Text is prefetched about this many rows ahead.
constexpr int prefetch_rows = 128;

// A Vector kernel that reads a part of such rows first sweeps them: it loads a byte of each cache
// line in order. The processor fetches that up to twice as fast as the scattered parts alone.
constexpr int least_swept_row = 28;
constexpr int most_swept_row = 256;
// In longer rows the SubstringByRow kernel does better, since it stops at a row's first match.
constexpr int most_buffer_bytes = 256 * chunk_rows;

// Turning views into spans takes about as long as a kernel does, so each of the two prefetches half
// of the next chunk's views: this much for a row.
constexpr size_t shared_fetch_bytes = sizeof(pj_view) / 2;

// One column of a kernel, for the same rows as every other.
struct KernelInput {
  // Numbers as Arrow stores them, the RowSet of booleans, or an Invariant. Offsets have where each
  // row begins in `bytes` here, and where it ends in `limits`. Spans have a pointer and a size.
  const void* values = nullptr;
  const void* limits = nullptr;
  const char* bytes = nullptr;
  const RowSet* valid = nullptr;
  // A kernel prefetches as it works, since the processor does not while it is busy with the cache:
  // the column's own values for the next chunk, and for each text what is this far beyond it.
  const void* upcoming = nullptr;
  int64_t upcoming_width = 0;  // for each row
  int64_t bytes_ahead = 0;
  int64_t row_bytes = 0;  // about the size of a text, if the rows follow each other in memory
};

// What is known of a text, or of an entry of a dictionary. A kernel tests each bit.
enum Answer : uint8_t { answer_no = 0, answer_yes = 1, answer_null = 2, answer_undecided = 4 };

constexpr size_t kernel_scratch_bytes = 8 * chunk_rows + 128 * prefetch_rows;
// There the SubstringByRow kernel leaves where each row's first match ends, as 32 bits.
constexpr size_t match_ends_offset = kernel_scratch_bytes - sizeof(int32_t) * chunk_rows;

// A row's bit in `truth` means nothing if it is null or undecided, nor in `null` if undecided.
struct KernelResult {
  RowSet truth;
  RowSet null;
  RowSet undecided;

  [[nodiscard]] Outcome decided(const RowSet& rows) const {
    const auto where_known = [&](uint64_t flip) {
      return RowSet::of([flip](auto asked, auto bits, auto nulls,
                               auto left) { return asked & (bits ^ flip) & ~(nulls | left); },
                        rows, truth, null, undecided);
    };
    return {where_known(0), where_known(~uint64_t{0}), {}};
  }

  // From a bit for each place in the vector to a bit for each row.
  void scatter(const SelectionVector& packed) {
    for (RowSet* bits : {&truth, &null, &undecided}) *bits = packed.scatter(*bits);
  }
};

// A value that is the same for all rows.
struct Invariant {
  int64_t payload = 0;          // or the size of a text
  int64_t null = 0;             // 0, or else every bit is set
  std::array<char, 16> head{};  // of a text
};

// Generated code finds each member by its offsetof.
struct KernelArgs {
  const KernelInput* inputs = nullptr;
  int64_t rows = 0;  // a positive multiple of group_rows
  KernelResult* result = nullptr;
  int64_t* payloads = nullptr;      // in place of `truth`, where the result is no boolean
  const void* constants = nullptr;  // such as a needle: what the kind of kernel calls for
  void* scratch = nullptr;
};

// How many bytes a kernel may read before and after each text.
struct Overread {
  int32_t before = 0;
  int32_t after = 0;
  bool needs_copies = false;  // the caller forbids it, so it must fall on copies of the texts

  void widen(Overread other) {
    before = std::max(before, other.before);
    after = std::max(after, other.after);
  }
};
constexpr int32_t longest_overread = 192;

struct NativeKernel {
  void (*run)(const KernelArgs* args) = nullptr;
  Overread overread;
};

}  // namespace pj
