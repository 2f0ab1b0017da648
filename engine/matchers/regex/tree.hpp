// A pattern of any syntax as a tree that is searched for in a text. Only whether it is found
// matters, so captures and greed are gone, and case is spelled out in the sets.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "engine/matchers/character_set.hpp"

namespace pj::pattern {

enum class Kind : uint8_t {
  Sequence,
  Choice,
  Repeat,
  Character,
  TextStart,
  TextEnd,
  LineStart,
  LineEnd,
  WordBoundary,
  NoWordBoundary
};

constexpr int unbounded = -1;

// By default, the empty sequence.
struct Term {
  Kind kind = Kind::Sequence;
  int least = 0;  // of a Repeat
  int most = 0;
  CharacterSet set{};  // of a Character
  std::vector<Term> children{};

  [[nodiscard]] bool is_empty() const { return kind == Kind::Sequence && children.empty(); }
  [[nodiscard]] bool has(Kind wanted) const;
  [[nodiscard]] bool matches_empty_text() const;
};

struct Tree {
  Term root;
  bool javascript_lines = false;  // lines also end at CR, U+2028 and U+2029
  size_t bytes = 0;               // about what it took to make
};

// Why a pattern is refused, and where in it.
struct Fault : std::runtime_error {
  enum class Limit : uint8_t { None, Bytes, Nesting };

  explicit Fault(const std::string& message, Limit limit = Limit::None)
      : runtime_error(message), limit(limit) {}

  Limit limit;
  size_t begin = 0;
  size_t end = 0;  // 0 for the whole pattern
  std::string hint;
};

[[noreturn]] void fail_as_too_large();

struct Bounds {
  size_t bytes = 0;
  size_t nesting = 0;

  static constexpr size_t bytes_per_term = 32;

  // How many characters and ranges a tree may have.
  [[nodiscard]] size_t terms() const { return bytes / bytes_per_term; }
};

// Each throws Fault.
Tree parse_re2(std::string_view pattern, Bounds bounds);
Tree parse_javascript(std::string_view bare_or_slashed, Bounds bounds);
Tree parse_wildcard(std::string_view pattern, bool ignore_case, Bounds bounds);

// These take a lone term for itself, and a sequence takes in the terms of those inside it.
Term sequence(std::vector<Term> terms);
Term choice(std::vector<Term> terms);

Term repeat(Term term, int least, int most);

// The term, matching only a whole text.
Term anchored(Term term);

// Drops from both ends what cannot change whether the term is found: `.*a+` becomes `a`.
void trim(Term& term);

}  // namespace pj::pattern
