// A set of needles, prepared so that a row is searched for all of them at once.
#pragma once

#include <memory>
#include <span>

#include "engine/base/cpu.hpp"
#include "runtime/core/context.h"

namespace pj::literals {

class LiteralSet {
 public:
  // How many bytes find_in_rows() may read past the last row.
  static constexpr int overread = 72;

  // `option` is a pj_anchor, perhaps with PJ_IGNORE_CASE. The needles are copied.
  static std::unique_ptr<LiteralSet> make(std::span<const pj_text> needles, int option, Cpu cpu);
  virtual ~LiteralSet() = default;

  [[nodiscard]] virtual bool matches(pj_context* context, pj_text text) const = 0;

  // For needles that may stand anywhere, and rows that follow each other: sets the bit in `found`
  // of each row that has one. False if the rows must be searched one by one instead.
  virtual bool find_in_rows(const char* bytes, const int32_t* offsets, uint64_t* found,
                            size_t count) const = 0;

  // The memory that the set holds.
  [[nodiscard]] virtual size_t bytes() const = 0;
};

}  // namespace pj::literals
