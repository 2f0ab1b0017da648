// A tree as a table of transitions between states, built at once by the subset construction.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/matchers/regex/tree.hpp"

namespace pj::pattern {

// The code points in classes, whose members no part of the pattern tells apart.
struct Alphabet {
  std::vector<char32_t> starts;  // of the runs of one class
  std::vector<uint8_t> classes;  // of each run
  size_t size = 0;

  [[nodiscard]] uint8_t class_of(char32_t code) const;
};

// A state is the index of its row. A row has an entry for each class, then one for the end of the
// text. The first two rows are the verdicts, which are never left. Those up to `start` are idle:
// they have no match under way, and differ only in what assertions know of the last character.
struct Automaton {
  static constexpr uint16_t reject = 0;

  Alphabet alphabet;
  std::vector<uint16_t> table;
  uint16_t start = reject;

  [[nodiscard]] size_t end_column() const { return alphabet.size; }
  [[nodiscard]] size_t width() const { return alphabet.size + 1; }
  [[nodiscard]] uint16_t accept() const { return width(); }
};

// An automaton that searches, reading the text forwards or backwards. Nothing if the table would
// pass `bytes` or take long to build.
std::optional<Automaton> build_automaton(const Tree& tree, bool backwards, size_t bytes,
                                         size_t& work);

}  // namespace pj::pattern
