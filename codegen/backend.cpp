#include "engine/execution/backend.hpp"

namespace pj {
double lane_cost(Node, const Options&) { return -1; }
bool can_search(Node) { return false; }
std::unique_ptr<Code> generate_code(const Plan&, const Options&) {
  throw Error(PREDJIT_JIT_UNAVAILABLE, "there is no code generator yet");
}
std::string list_code(const Plan&, const Options&, predjit_listing) {
  throw Error(PREDJIT_JIT_UNAVAILABLE, "there is no code generator yet");
}
}  // namespace pj
