// The trie is built from the sorted needles, in which each state is a run that shares a prefix.
#include "engine/matchers/literals/automaton.hpp"

#include <algorithm>
#include <queue>

#include "runtime/core/bytes.h"

namespace pj::literals {
namespace {

constexpr uint32_t root = 0;

struct Run {
  size_t begin;
  size_t end;
  size_t depth;
};

}  // namespace

Automaton::Automaton(std::span<const std::string_view> needles, bool any_case)
    : any_case_(any_case), states_(1), labels_(1) {
  std::vector<std::string_view> sorted(needles.begin(), needles.end());
  std::ranges::sort(sorted);
  std::queue<Run> runs;
  runs.push({0, sorted.size(), 0});
  for (uint32_t state = root; state < states_.size(); state++, runs.pop()) {
    // The search stops at the first match, so nothing need follow one.
    if (states_[state].accepts) continue;
    states_[state].first_child = static_cast<uint32_t>(states_.size());
    for (auto [begin, end, depth] = runs.front(); begin < end;) {
      const char byte = sorted[begin][depth];
      size_t next = begin + 1;
      while (next < end && sorted[next][depth] == byte) next++;
      const uint32_t failure = state == root ? root : next_state(states_[state].failure, byte);
      const bool accepts = sorted[begin].size() == depth + 1 || states_[failure].accepts;
      states_.push_back({0, failure, 0, accepts});
      labels_.push_back(byte);
      states_[state].child_count++;
      runs.push({begin, next, depth + 1});
      begin = next;
    }
  }
  states_.shrink_to_fit();
  labels_.shrink_to_fit();
}

uint32_t Automaton::next_state(uint32_t state, char byte) const {
  for (;; state = states_[state].failure) {
    const auto first = labels_.begin() + states_[state].first_child;
    const auto last = first + states_[state].child_count;
    const auto child = std::find(first, last, byte);
    if (child != last) return static_cast<uint32_t>(child - labels_.begin());
    if (state == root) return root;
  }
}

bool Automaton::matches(std::string_view text) const {
  uint32_t state = root;
  for (const char byte : text) {
    state = next_state(state, any_case_ ? pj_lower_ascii(byte) : byte);
    if (states_[state].accepts) return true;
  }
  return false;
}

}  // namespace pj::literals
