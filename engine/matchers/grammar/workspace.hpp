// The memory that a thread keeps from row to row for matching. Only its capacity carries over.
#pragma once

#include <vector>

#include "engine/matchers/grammar/events.hpp"
#include "engine/matchers/grammar/grammar.hpp"

namespace pj::grammar {

// A part that the matcher has entered and not yet left.
struct Frame {
  const Part* part;
  size_t done;      // children or rounds
  size_t position;  // where it began, or its latest round
  size_t events;    // in the log by then
};

// An event's place in the object, as indices of other events. The first event of each name in an
// object is its member, and heads the list of its items.
struct Links {
  size_t object;
  size_t member;
  size_t next_item;
  // Of an object:
  size_t first_member;
  size_t last_member;
  // Of a member:
  size_t next_member;
  size_t last_item;
  size_t shadowed;  // the member of an enclosing object that has the same name
  bool is_array;
};

struct Workspace {
  Log log{};
  std::vector<Event> events;
  std::vector<Frame> frames;
  std::vector<Links> links;
  std::vector<size_t> latest_member;  // for each name
};

inline Workspace& workspace(pj_context* context) {
  pj_cache& cache = context->caches[PJ_CACHE_CAPTURE];
  if (cache.state == nullptr) {
    cache = {new Workspace, [](void* state) { delete static_cast<Workspace*>(state); }};
  }
  return *static_cast<Workspace*>(cache.state);
}

}  // namespace pj::grammar
