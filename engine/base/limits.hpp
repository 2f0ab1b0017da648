// The members of predjit_limits by name, for the engine, the command line and Python.
#pragma once

#include <iterator>
#include <string_view>
#include <utility>

#include "predjit/predjit.h"

namespace pj {

constexpr std::pair<std::string_view, size_t predjit_limits::*> named_limits[] = {
#define PJ_LIMIT(cause, name, usual) {#name, &predjit_limits::name},
#include "runtime/core/limits.def"
#undef PJ_LIMIT
};
static_assert(sizeof(predjit_limits) == (1 + std::size(named_limits)) * sizeof(size_t));

constexpr predjit_limits default_limits{
    .size = sizeof(predjit_limits),
#define PJ_LIMIT(cause, name, usual) .name = (usual),
#include "runtime/core/limits.def"
#undef PJ_LIMIT
};

}  // namespace pj
