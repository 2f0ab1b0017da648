// The automaton of Aho and Corasick, as a trie with failure links. It is slower than the filters of
// search.hpp on ordinary text, but linear on any.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

namespace pj::literals {

class Automaton {
 public:
  // The most memory that it takes for each byte of a needle.
  static constexpr size_t bytes_per_state = 13;

  // No needle is empty. With `any_case` they have no A to Z.
  Automaton(std::span<const std::string_view> needles, bool any_case);

  bool matches(std::string_view text) const;

 private:
  // States are numbered breadth first, so the children of one are consecutive.
  struct State {
    uint32_t first_child;
    uint32_t failure;
    uint16_t child_count;
    bool accepts;
  };

  uint32_t next_state(uint32_t state, char byte) const;

  bool any_case_;
  std::vector<State> states_;
  std::vector<char> labels_;  // the byte that leads to each state
};

}  // namespace pj::literals
