// Reads the parts of a regular expression that stand for one character: literals, escapes and
// classes, in RE2's syntax or JavaScript's.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/matchers/regex/tree.hpp"

namespace pj::pattern {

struct Flags {
  bool ignore_case = false;
  bool multiline = false;
  bool dot_all = false;
};

class Reader {
 public:
  // Reads from byte `begin` of the pattern.
  Reader(std::string_view pattern, size_t begin, bool javascript, Flags flags, Bounds bounds)
      : flags(flags),
        javascript(javascript),
        bounds(bounds),
        pattern_(pattern),
        rest_(pattern.substr(begin)) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] size_t position() const { return pattern_.size() - rest_.size(); }
  [[nodiscard]] bool sees(std::string_view any_of) const {
    return !rest_.empty() && any_of.find(rest_.front()) != std::string_view::npos;
  }
  void move_to(size_t position) { rest_ = pattern_.substr(position); }
  bool take(std::string_view text);
  // Up to `most` digits, or nothing if there are fewer than `least`. A huge value saturates.
  std::optional<char32_t> take_number(int base, size_t least, size_t most);

  // The next character, whatever it is.
  CharacterSet take_literal();
  // A literal, a dot, an escape or a class.
  CharacterSet take_set();

  // Counts towards bounds.terms().
  void charge(size_t terms);
  [[nodiscard]] size_t charged() const { return charged_; }

  // Refuses what was read since `begin`.
  [[noreturn]] void fail(size_t begin, const std::string& message, std::string hint = {}) const;
  [[noreturn]] void fail_as_unsupported(size_t begin, const std::string& construct,
                                        std::string hint = {}) const;

  Flags flags;
  const bool javascript;
  const Bounds bounds;

 private:
  CharacterSet finished(const CharacterSet& set, bool negated);
  CharacterSet take_class();
  std::optional<CharacterSet> take_named_class(bool in_class);
  CharacterSet take_property(size_t begin, bool negated);
  char32_t take_character(bool in_class);
  bool sees_group_number();
  std::optional<char32_t> take_numeric_escape(size_t begin, bool in_class);
  std::optional<char32_t> take_braced_code(size_t begin);
  std::optional<char32_t> take_code_units();

  std::string_view pattern_;
  std::string_view rest_;
  size_t charged_ = 0;
  std::optional<size_t> group_count_;
};

}  // namespace pj::pattern
