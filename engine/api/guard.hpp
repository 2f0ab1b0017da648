// Turns exceptions into the error values of the C interface.
#pragma once

#include <string_view>

#include "engine/base/error.hpp"
#include "runtime/core/fork_delay.h"

namespace pj {

// The exception being handled, as a value. Its span refers to `source`.
predjit_error* current_error(std::string_view source) noexcept;

predjit_error* as_warning(const Error& warning, std::string_view source) noexcept;

// For the calls that use the cache.
template <typename Action>
predjit_error* guarded(std::string_view source, Action action) noexcept {
  const ForkDelay delay;
  try {
    action();
    return nullptr;
  } catch (...) {
    return current_error(source);
  }
}

[[noreturn]] void refuse_argument(const char* rule);

inline void require(bool holds, const char* rule) {
  if (!holds) refuse_argument(rule);
}

}  // namespace pj
