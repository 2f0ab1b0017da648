// Prints a tree in RE2's syntax and runs that. Two things that RE2 lacks are supplied by rewriting
// the texts that need it. An invalid byte becomes its surrogate. And where JavaScript's ^ and $
// must see lines, each line break becomes LF, a marker for that break, LF.
#include <fmt/format.h>
#include <re2/re2.h>

#include <algorithm>
#include <limits>

#include "engine/matchers/regex/matcher.hpp"
#include "runtime/core/fork_delay.h"
#include "runtime/text/unicode.h"

namespace pj::pattern {
namespace {

constexpr char32_t never_in_text = 0xD800;
constexpr CharacterRange markers{0xD900, 0xD9FF};

char32_t marker_for(char32_t line_break) { return markers.first + line_break % 0x100; }

bool needs_markers(const Tree& tree) {
  return tree.javascript_lines && (tree.root.has(Kind::LineStart) || tree.root.has(Kind::LineEnd));
}

class Printer {
 public:
  Printer() = default;  // for people
  explicit Printer(const Tree& for_re2) : for_re2_(true), marks_lines_(needs_markers(for_re2)) {}

  std::string text;

  void print(const Term& term) {
    switch (term.kind) {
      case Kind::Sequence:
        for (const Term& child : term.children) print(child);
        break;
      case Kind::Choice:
        text += "(?:";
        for (const Term& child : term.children) {
          print(child);
          text += &child == &term.children.back() ? ')' : '|';
        }
        break;
      case Kind::Repeat: {
        const bool is_atom = term.children[0].kind == Kind::Character;
        if (!is_atom) text += "(?:";
        print(term.children[0]);
        if (!is_atom) text += ')';
        print_count(term);
        break;
      }
      case Kind::Character:
        print_character(term.set);
        break;
      default:
        text += assertion(term.kind);
    }
  }

 private:
  static const char* assertion(Kind kind) {
    if (kind == Kind::TextStart) return "^";
    if (kind == Kind::TextEnd) return "$";
    if (kind == Kind::LineStart) return "(?m:^)";
    if (kind == Kind::LineEnd) return "(?m:$)";
    return kind == Kind::WordBoundary ? "\\b" : "\\B";
  }

  [[gnu::noinline]] void print_count(const Term& term) {
    if (term.most != unbounded) {
      text += fmt::format("{{{},{}}}", term.least, term.most);
    } else {
      text += term.least == 0 ? "*" : term.least == 1 ? "+" : fmt::format("{{{},}}", term.least);
    }
  }

  [[gnu::noinline]] void print_character(const CharacterSet& set) {
    if (!marks_lines_) return print_set(set);
    const CharacterSet breaks = CharacterSet::line_breaks(true);
    std::vector<CharacterRange> marked;
    for (const CharacterRange range : breaks.ranges()) {
      for (char32_t code = range.first; code <= range.last; code++) {
        if (set.contains(code)) marked.push_back({marker_for(code), marker_for(code)});
      }
    }
    const CharacterSet plain = set.without(breaks.with({markers}));
    if (marked.empty()) return print_set(plain);
    text += "(?:";
    print_set(plain);
    text += "|\\n";
    print_set(CharacterSet(std::move(marked)));
    text += "\\n)";
  }

  void print_set(const CharacterSet& set) {
    if (set.size() == 0) {
      text += "[^\\x00-\\x{10FFFF}]";
      return;
    }
    if (set.size() == 1) return print_code(set.ranges()[0].first);
    text += '[';
    for (const CharacterRange range : set.ranges()) {
      print_code(range.first);
      if (range.last == range.first) continue;
      text += '-';
      print_code(range.last);
    }
    // RE2 turns [Aa] into a folded literal, and then merges a|[Aa] into just a.
    if (for_re2_ && set.size() == 2) print_code(never_in_text);
    text += ']';
  }

  void print_code(char32_t code) {
    if (code <= ' ' || code > '~') {
      text += fmt::format("\\x{{{:X}}}", static_cast<uint32_t>(code));
    } else {
      text += RE2::QuoteMeta(std::string(1, static_cast<char>(code)));
    }
  }

  bool for_re2_ = false;
  bool marks_lines_ = false;
};

class Re2Matcher final : public Matcher {
 public:
  Re2Matcher(const std::string& pattern, const RE2::Options& options, bool marks_lines)
      : re2_(pattern, options),
        marked_(marks_lines ? CharacterSet::line_breaks(true) : CharacterSet()) {
    if (!re2_.ok()) fail_as_too_large();
  }

  [[nodiscard]] bool search(std::string_view text) const override {
    const ForkDelay delay;
    if (!needs_rewriting(text)) return RE2::PartialMatch({text.data(), text.size()}, re2_);
    std::string rewritten;
    while (!text.empty()) {
      const char32_t code = take_first(text);
      const bool is_marked = marked_.contains(code);
      if (is_marked) rewritten += '\n';
      append_character(rewritten, is_marked ? marker_for(code) : code);
      if (is_marked) rewritten += '\n';
    }
    return RE2::PartialMatch(rewritten, re2_);
  }

  void search_all(const char* const* starts, const int32_t* sizes, size_t count,
                  bool* found) const override {
    const ForkDelay once_for_all;
    Matcher::search_all(starts, sizes, count, found);
  }

  [[nodiscard]] const char* name() const override { return "RE2"; }
  [[nodiscard]] size_t bytes() const override { return re2_.options().max_mem(); }
  [[nodiscard]] size_t instructions() const { return re2_.ProgramSize(); }

 private:
  [[nodiscard]] bool needs_rewriting(std::string_view text) const {
    return !marked_.ranges().empty() || !pj_is_valid_utf8({text.data(), text.size()});
  }

  RE2 re2_;
  CharacterSet marked_;
};

}  // namespace

std::unique_ptr<Matcher> build_re2(const Tree& tree, size_t bytes, size_t& work) {
  Printer printer(tree);
  // RE2 would also try \B between the bytes of one character.
  if (tree.root.has(Kind::NoWordBoundary)) {
    printer.print({Kind::TextStart});
    printer.print(
        repeat({.kind = Kind::Character, .set = CharacterSet::everything()}, 0, unbounded));
  }
  printer.print(tree.root);
  RE2::Options options(RE2::Quiet);
  // To RE2, zero means no limit.
  options.set_max_mem(
      static_cast<int64_t>(std::clamp<size_t>(bytes, 2, std::numeric_limits<int32_t>::max())));
  constexpr size_t work_per_instruction = 64;
  auto matcher = std::make_unique<Re2Matcher>(printer.text, options, needs_markers(tree));
  work += matcher->instructions() * work_per_instruction;
  return matcher;
}

std::string describe(const Tree& tree) {
  Printer printer;
  printer.print(tree.root);
  return fmt::format("/{}/{}", printer.text, needs_markers(tree) ? " with JavaScript's lines" : "");
}

}  // namespace pj::pattern
