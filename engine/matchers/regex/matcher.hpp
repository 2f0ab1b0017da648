// A compiled pattern: a small DFA where one fits, else RE2. Both take linear time, and any number
// of threads may share one.
#pragma once

#include <memory>
#include <string_view>

#include "engine/matchers/regex/tree.hpp"

namespace pj::pattern {

class Matcher {
 public:
  virtual ~Matcher() = default;
  [[nodiscard]] virtual bool search(std::string_view text) const = 0;
  // The same for many texts, which is several times faster for each.
  virtual void search_all(const char* const* starts, const int32_t* sizes, size_t count,
                          bool* found) const {
    for (size_t index = 0; index < count; index++) {
      found[index] = search({starts[index], static_cast<size_t>(sizes[index])});
    }
  }
  [[nodiscard]] virtual const char* name() const = 0;
  // About how much memory it holds, or may come to.
  [[nodiscard]] virtual size_t bytes() const = 0;
};

// Both builders add to `work` about a step for each byte that they write or revisit.

// Null if the table would pass `bytes`, or take long to build.
std::unique_ptr<Matcher> build_dfa(const Tree& tree, size_t bytes, size_t& work);

// Throws Fault if the program would pass `bytes`.
std::unique_ptr<Matcher> build_re2(const Tree& tree, size_t bytes, size_t& work);

// The tree in RE2's syntax, for people. Trees that read alike match alike.
std::string describe(const Tree& tree);

}  // namespace pj::pattern
