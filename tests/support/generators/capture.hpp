// Random grammars for the capture dialect, and texts that match them or nearly do. A grammar is a
// tree as well as source text, so that a test can work out the answer by itself.
#pragma once

#include <algorithm>
#include <climits>
#include <random>
#include <string>
#include <utility>
#include <vector>

namespace generators {

struct CaptureRule {
  enum Kind { Literal, Flexible, Set, Sequence, Choice, Repeat, Except, Property, Call };

  Kind kind = Sequence;
  // A literal's characters, or those members of a set that a text can have.
  std::vector<std::string> characters{};
  std::string spelling{};  // of a set; a property's name
  std::vector<CaptureRule> children{};
  int min = 0;  // a call's rule
  int max = 0;
  char form = ' ';  // a property's mark, or '{' for an object
  bool appends = false;
};

struct CaptureGrammar {
  std::vector<CaptureRule> rules;  // the last is run
  std::string source;
};

class CaptureGenerator {
 public:
  using Characters = std::vector<std::string>;

  explicit CaptureGenerator(uint64_t seed) : random_(seed) {}

  // No two of these join into one character, though three are not valid UTF-8.
  static const Characters& alphabet() {
    static const Characters all{"a", "b", "k",  "A",    "K",    "e",    "0",      "1",     "9",
                                "-", ".", ",",  " ",    "\t",   "\"",   "\\",     "\x7F",  "é",
                                "É", "ü", "😀", "\xFF", "\xC3", "\xF0", "\u212A", "\u2003"};
    return all;
  }

  static std::string folded(const std::string& character) {
    if (character == "K" || character == "\u212A") return "k";
    return character == "A" ? "a" : character == "É" ? "é" : character;
  }

  CaptureGrammar grammar() {
    CaptureGrammar made;
    rule_count_ = 1 + below(3);
    for (current_ = 0; current_ < rule_count_; ++current_) {
      made.rules.push_back(rule(1 + below(4)));
      made.source += "r" + std::to_string(current_) + " = " + spell(made.rules.back()) + ";\n";
    }
    return made;
  }

  Characters characters(const CaptureGrammar& grammar) {
    Characters text;
    derive(grammar, grammar.rules.back(), 0, text);
    for (int edits = below(3) == 0 ? 1 + below(2) : 0; edits > 0; --edits) {
      const auto place = text.begin() + below(static_cast<int>(text.size()) + 1);
      if (below(2) == 0) {
        text.insert(place, pick(alphabet()));
      } else {
        text.erase(place, place == text.end() || below(4) == 0 ? text.end() : place + 1);
      }
    }
    return text;
  }

  static std::string joined(const Characters& characters) {
    std::string text;
    for (const std::string& character : characters) text += character;
    return text;
  }

  std::string text(const CaptureGrammar& grammar) { return joined(characters(grammar)); }

 private:
  using Rule = CaptureRule;

  int below(int count) { return static_cast<int>(random_() % static_cast<uint64_t>(count)); }

  template <typename Item>
  Item pick(const std::vector<Item>& items) {
    return items[below(static_cast<int>(items.size()))];
  }

  Characters word(int size) {
    Characters characters;
    while (size-- > 0) characters.push_back(pick(alphabet()));
    return characters;
  }

  Rule set() {
    if (below(3) == 0) {
      const Characters members = word(1 + below(9));
      return {Rule::Set, members, "oneof[" + quoted(members, '\'') + "]"};
    }
    return pick<Rule>({
        {Rule::Set, alphabet(), "any"},
        {Rule::Set, {"0", "1", "9"}, "digit"},
        {Rule::Set, {"a", "b", "k", "A", "K", "e"}, "alpha"},
        {Rule::Set, {"a", "b", "k", "A", "K", "e", "0", "1", "9"}, "alphanum"},
        {Rule::Set, {" ", "\t", "\u2003"}, "ws"},
        {Rule::Set, {"b", "e", "k", "\x7F", "É", "é"}, "range['b', 'é']"},
    });
  }

  Rule repeat(Rule child) {
    const auto [min, max] = pick<std::pair<int, int>>({{0, 1},
                                                       {0, INT_MAX},
                                                       {0, INT_MAX},
                                                       {1, INT_MAX},
                                                       {1, INT_MAX},
                                                       {2, INT_MAX},
                                                       {0, 0},
                                                       {2, 2},
                                                       {6, 6},
                                                       {1, 3},
                                                       {0, 2},
                                                       {3, child.kind == Rule::Set ? 40 : 4}});
    return {.kind = Rule::Repeat, .children = {std::move(child)}, .min = min, .max = max};
  }

  // Rules whose matches are all numbers, and others that just fall short of that.
  Rule numeral() {
    Rule made;
    for (int count = 1 + below(3); count > 0; --count) {
      const Rule mark{Rule::Literal, {pick<std::string>({"-", ".", "e"})}};
      const Rule digit{Rule::Set, {"0", "1", "9"}, "digit"};
      if (below(2) == 0) made.children.push_back(below(2) == 0 ? mark : repeat(mark));
      made.children.push_back(repeat(digit));
    }
    return made;
  }

  Rule property(int depth) {
    const char form = pick<char>({' ', ' ', ' ', '#', '?', '!', '@', '{', '{'});
    return {.kind = Rule::Property,
            .spelling = pick<std::string>({"p", "q", "s", "t", "u"}),
            .children = {form == '#' && below(4) > 0 ? numeral() : rule(depth - 1)},
            .form = form,
            .appends = below(2) == 0};
  }

  // A call that might recurse comes after a character, so there is no left recursion.
  Rule call() {
    Rule called{.kind = Rule::Call, .min = below(rule_count_)};
    if (called.min < current_) return called;
    const Rule guarded{.children = {{Rule::Literal, word(1)}, called}};
    return {.kind = Rule::Choice, .children = {guarded, rule(0)}};
  }

  Rule leaf() {
    switch (below(8)) {
      case 0:
        return {Rule::Flexible, word(below(4))};
      case 1:
        return {Rule::Literal, word(below(2) * below(20))};
      case 2:
      case 3:
        return {Rule::Literal, word(1)};
      case 4:
        return repeat({.kind = Rule::Except, .children = {leaf()}});
      case 5:
        return repeat(set());
      default:
        return set();
    }
  }

  Rule rule(int depth) {
    if (depth == 0) return leaf();
    const int choice = below(12);
    if (choice < 5) {
      Rule made{choice < 3 ? Rule::Sequence : Rule::Choice};
      for (int count = 2 + below(3); count > 0; --count) made.children.push_back(rule(depth - 1));
      return made;
    }
    if (choice < 7) return repeat(rule(depth - 1));
    if (choice < 8) return {.kind = Rule::Except, .children = {rule(depth - 1)}};
    return choice < 11 ? property(depth) : call();
  }

  static std::string quoted(const Characters& characters, char delimiter) {
    std::string text(1, delimiter);
    for (const std::string& character : characters) {
      text += character == "\\" ? "\\\\" : character == "\t" ? "\\t" : character;
    }
    return text + delimiter;
  }

  static std::string spell(const Rule& rule) {
    std::string inner;
    for (const Rule& child : rule.children) {
      inner += (inner.empty() ? "" : rule.kind == Rule::Choice ? " | " : " ") + spell(child);
    }
    switch (rule.kind) {
      case Rule::Literal:
      case Rule::Flexible:
        return quoted(rule.characters, rule.kind == Rule::Literal ? '\'' : '~');
      case Rule::Set:
        return rule.spelling;
      case Rule::Repeat:
        return "(" + inner + "{" + std::to_string(rule.min) + "," +
               (rule.max == INT_MAX ? "" : std::to_string(rule.max)) + "})";
      case Rule::Except:
        return "(!" + inner + ")";
      case Rule::Property: {
        const std::string label = rule.spelling + (rule.appends ? "+:" : ":");
        return rule.form == '{' ? "{" + label + inner + "}" : "<" + label + rule.form + inner + ">";
      }
      case Rule::Call:
        return "r" + std::to_string(rule.min);
      default:
        return "(" + inner + ")";
    }
  }

  void derive(const CaptureGrammar& grammar, const Rule& rule, int depth, Characters& text) {
    constexpr int max_depth = 24;
    constexpr size_t max_size = 300;
    if (depth > max_depth || text.size() > max_size) return;
    switch (rule.kind) {
      case Rule::Literal:
        text.insert(text.end(), rule.characters.begin(), rule.characters.end());
        return;
      case Rule::Flexible:
        for (const std::string& character : rule.characters) {
          Characters cases;
          std::ranges::copy_if(alphabet(), std::back_inserter(cases), [&](const auto& other) {
            return folded(other) == folded(character);
          });
          text.push_back(pick(cases));
        }
        return;
      case Rule::Set:
      case Rule::Except:
        return text.push_back(pick(rule.kind == Rule::Set ? rule.characters : alphabet()));
      case Rule::Choice:
        return derive(grammar, rule.children[below(static_cast<int>(rule.children.size()))],
                      depth + 1, text);
      case Rule::Repeat:
        for (int count = std::min(rule.max, rule.min + below(below(6) == 0 ? 80 : 4)); count > 0;
             --count) {
          derive(grammar, rule.children[0], depth + 1, text);
        }
        return;
      case Rule::Call:
        return derive(grammar, grammar.rules[rule.min], depth + 1, text);
      default:
        for (const Rule& child : rule.children) derive(grammar, child, depth + 1, text);
    }
  }

  std::mt19937_64 random_;
  int rule_count_ = 0;
  int current_ = 0;
};

}  // namespace generators
