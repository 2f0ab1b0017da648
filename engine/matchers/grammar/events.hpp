// The log of a row's captures. A match only appends to it, and a failed attempt is undone by going
// back to an earlier count, so nothing is converted or built until the whole text has matched.
#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/core/context.h"

namespace pj::grammar {

// A plain property is logged once its rule has matched. An object is logged before its rule, and
// `end_of_object` after it.
struct Event {
  int64_t property;
  int64_t begin;  // the text, where the property keeps it
  int64_t end;
};
constexpr int64_t end_of_object = -1;

// Generated code reads this too.
struct Log {
  Event* events;
  size_t capacity;
};

// The thread's log, with its first `count` events and room for more.
const Log* log_with_room(pj_context* context, size_t count);

}  // namespace pj::grammar
