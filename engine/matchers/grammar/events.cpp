#include "engine/matchers/grammar/events.hpp"

#include <vector>

#include "engine/matchers/grammar/workspace.hpp"

namespace pj::grammar {

const Log* log_with_room(pj_context* context, size_t count) {
  constexpr size_t least_capacity = 64;
  Workspace& space = workspace(context);
  if (count >= space.log.capacity) {
    space.events.resize(2 * count + least_capacity);
    space.log = {space.events.data(), space.events.size()};
  }
  return &space.log;
}

}  // namespace pj::grammar
