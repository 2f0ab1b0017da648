// Turns exceptions into the error values of the C interface.
#pragma once

#include <string_view>

#include "engine/error.hpp"

namespace pj {

// The exception being handled, as a value. Its span refers to `source`.
predjit_error* current_error(std::string_view source) noexcept;

template <typename Action>
predjit_error* guarded(std::string_view source, Action action) noexcept {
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
