// Random conditions of the compare dialect, over the row of the differential test.
#pragma once

#include <initializer_list>
#include <random>
#include <string>

namespace pj::testing {

class CompareGenerator {
 public:
  explicit CompareGenerator(std::mt19937_64& random) : random_(random) {}

  std::string condition(int depth) {
    if (depth == 0 || one_in(3)) return comparison();
    if (one_in(6)) return "$NOT[" + condition(depth - 1) + "]";
    std::string source = pick({"$AND", "$OR", "$AND", "$OR", "$ALL", "$ANY", "$NAND", "$NOR"});
    source += "[" + condition(depth - 1);
    for (auto more = random_() % 4; more > 0; more--) source += ", " + condition(depth - 1);
    return source + "]";
  }

 private:
  bool one_in(unsigned count) { return random_() % count == 0; }
  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[random_() % choices.size()];
  }

  std::string field() {
    if (one_in(2)) return pick({"$s", "$t", "${user.name}"});
    if (one_in(5)) return pick({"$b", "$c", "$d", "$ts", "$nums", "$tags", "$user", "$attrs"});
    return pick({"$i", "$j", "$l", "$m", "$u", "$x", "$y", "$f", "${user.age}", "${attrs.a}"});
  }

  std::string literal() {
    if (one_in(2)) return pick({"0", "1", "2", "5", "-1", "1.5", "2.0", "1e1", "007", "-0"});
    if (one_in(6)) return pick({"9007199254740993", "9223372036854775807", "1e19", "NaN", "true"});
    return pick({"a", "b", "ab", "K", "s", "É", "ba", "ask", "\"\"", "\"a b\""});
  }

  std::string operand() {
    if (!one_in(8)) return field();
    const std::string first = field();
    return first + "-" + field();
  }

  std::string pieces(std::initializer_list<const char*> choices) {
    std::string text;
    for (auto count = 1 + random_() % 4; count > 0; count--) text += pick(choices);
    return text;
  }

  std::string regex() {
    std::string source = pick({"/", "/", "/^"});
    source += pieces({"a", "b", "k", "s", "é", ".", "a*", "b+", "s?", "[ab]", "[^a]", "\\d+", "\\.",
                      "(a|bk)", "(ab)*", "\\b", "-"});
    return source + pick({"/", "/", "$/", "/i", "$/i"});
  }

  std::string comparison() {
    const std::string left = one_in(12) ? literal() : operand();
    const std::string negation = one_in(3) ? " !" : " ";
    switch (random_() % 8) {
      case 0:
        return left + negation + pick({"exists", "isnumber"});
      case 1:
        return left + negation + "isnumber " + pick({"1-5", "-5--1", ".5-1.5", "9-0", "$i-$j"});
      case 2:
        return left + negation + "regex " + (one_in(8) ? field() : regex());
      case 3: {
        const std::string test = left + negation + pick({"iswcm ", "iswcmcs "});
        return test + (one_in(8) ? field() : pieces({"*", "*", "?", "a", "b", "K", "s", "É", "1"}));
      }
      default: {
        const std::string test =
            left + pick({" === ", " !== ", " == ", " == ", " != ", " < ", " <= ", " > ", " >= "});
        return test + (one_in(4) ? operand() : literal());
      }
    }
  }

  std::mt19937_64& random_;
};

inline std::string random_compare(std::mt19937_64& random) {
  return CompareGenerator(random).condition(3);
}

}  // namespace pj::testing
