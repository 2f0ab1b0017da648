// The meaning of a generated grammar, worked out on its tree as docs/capture.md states it. It
// shares nothing with the library: no parser, no optimiser and no UTF-8.
#pragma once

#include <cstdlib>
#include <optional>
#include <regex>

#include "tests/support/generators/capture.hpp"

namespace capture_tests {

class Oracle {
 public:
  using Rule = generators::CaptureRule;
  using Characters = generators::CaptureGenerator::Characters;

  Oracle(const generators::CaptureGrammar& grammar, const Characters& text, bool strict_arrays)
      : grammar_(grammar), text_(text), strict_arrays_(strict_arrays) {}

  // The object, "null" or "error"; nothing if the grammar backtracks too much to tell.
  std::optional<std::string> answer() {
    State state;
    const bool matched = match(grammar_.rules.back(), state) && state.position == text_.size();
    if (steps_ > max_steps) return std::nullopt;
    const std::string json = matched ? object(state.captures) : "null";
    return failed_ ? "error" : json;
  }

 private:
  static constexpr int max_steps = 20'000;

  struct Capture {
    const Rule* rule;
    Characters text;
    std::vector<Capture> inside;
  };
  struct State {
    size_t position = 0;
    std::vector<Capture> captures;
  };

  template <typename Test>
  bool take(State& state, Test test) {
    if (state.position >= text_.size()) return false;
    return test(text_[state.position++]);
  }

  bool match(const Rule& rule, State& state) {
    const size_t position = state.position;
    const size_t captures = state.captures.size();
    ++steps_;
    if (steps_ <= max_steps && advance(rule, state)) return true;
    state.position = position;
    state.captures.resize(captures);
    return false;
  }

  bool advance(const Rule& rule, State& state) {
    using generators::CaptureGenerator;
    const auto child_matches = [&](const Rule& child) { return match(child, state); };
    switch (rule.kind) {
      case Rule::Literal:
      case Rule::Flexible:
        return std::ranges::all_of(rule.characters, [&](const std::string& wanted) {
          return take(state, [&](const std::string& found) {
            return rule.kind == Rule::Literal
                       ? found == wanted
                       : CaptureGenerator::folded(found) == CaptureGenerator::folded(wanted);
          });
        });
      case Rule::Set:
        return take(state, [&](const auto& found) {
          return std::ranges::count(rule.characters, found) > 0;
        });
      case Rule::Sequence:
        return std::ranges::all_of(rule.children, child_matches);
      case Rule::Choice:
        return std::ranges::any_of(rule.children, child_matches);
      case Rule::Repeat:
        return repeat(rule, state);
      case Rule::Except:
        return !match(rule.children[0], state) && take(state, [](const auto&) { return true; });
      case Rule::Property:
        return capture(rule, state);
      default:
        return match(grammar_.rules[rule.min], state);
    }
  }

  bool repeat(const Rule& rule, State& state) {
    for (int round = 0; round < rule.max; ++round) {
      const size_t position = state.position;
      const size_t captures = state.captures.size();
      if (!match(rule.children[0], state)) return round >= rule.min;
      if (rule.max == INT_MAX && round >= rule.min && state.position == position) {
        state.captures.resize(captures);
        break;
      }
    }
    return true;
  }

  bool capture(const Rule& rule, State& state) {
    const auto begin = text_.begin() + static_cast<ptrdiff_t>(state.position);
    State inner{state.position, {}};
    if (!match(rule.children[0], rule.form == '{' ? inner : state)) return false;
    if (rule.form == '{') state.position = inner.position;
    const Characters text(begin, text_.begin() + static_cast<ptrdiff_t>(state.position));
    state.captures.push_back({&rule, text, std::move(inner.captures)});
    return true;
  }

  static std::string quoted(const Characters& text) {
    std::string json = "\"";
    for (const std::string& character : text) {
      const bool invalid = character.size() == 1 && static_cast<uint8_t>(character[0]) >= 0x80;
      if (character == "\"" || character == "\\") json += '\\';
      json += invalid ? "\uFFFD" : character == "\t" ? "\\t" : character;
    }
    return json + '"';
  }

  std::string value(const Capture& capture) {
    static const std::regex number(R"([-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)");
    switch (capture.rule->form) {
      case '#': {
        std::string text = generators::CaptureGenerator::joined(capture.text);
        failed_ |= !std::regex_match(text, number);
        return text;
      }
      case '?':
        return "true";
      case '!':
        return "false";
      case '@':
        return "null";
      case '{':
        return object(capture.inside);
      default:
        return quoted(capture.text);
    }
  }

  std::string object(const std::vector<Capture>& captures) {
    struct Member {
      std::string name;
      std::string items;
      bool is_array;
    };
    std::vector<Member> members;
    for (const Capture& capture : captures) {
      const Rule& rule = *capture.rule;
      const auto member = std::ranges::find(members, rule.spelling, &Member::name);
      if (member == members.end()) {
        members.push_back({rule.spelling, value(capture), rule.appends});
      } else {
        failed_ |= !rule.appends || (strict_arrays_ && !member->is_array);
        member->items += "," + value(capture);
        member->is_array = true;
      }
    }
    std::string json;
    for (const auto& [name, items, is_array] : members) {
      json += (json.empty() ? "\"" : ",\"") + name + "\":" + (is_array ? "[" + items + "]" : items);
    }
    return "{" + json + "}";
  }

  const generators::CaptureGrammar& grammar_;
  const Characters& text_;
  bool strict_arrays_;
  int steps_ = 0;
  bool failed_ = false;
};

}  // namespace capture_tests
