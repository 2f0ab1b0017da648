// Parses a regular expression, in RE2's syntax or JavaScript's, with a stack of the open groups.
#include <algorithm>
#include <utility>

#include "engine/matchers/regex/reader.hpp"
#include "engine/matchers/regex/tree.hpp"

namespace pj::pattern {
namespace {

constexpr int most_copies = 1000;  // RE2's bound on the product of nested counts

struct Group {
  size_t begin = 0;
  Flags outer_flags;
  std::vector<Term> alternatives{};
  std::vector<Term> terms{};
  int copies = 1;  // the greatest product of nested counts inside
};

struct Count {
  int least = 0;
  int most = unbounded;
};

class Parser {
 public:
  explicit Parser(const Reader& reader) : reader_(reader), groups_(1) {}

  Tree parse() {
    while (!reader_.rest().empty()) step();
    if (groups_.size() > 1) {
      reader_.move_to(groups_.back().begin + 1);
      reader_.fail(groups_.back().begin, "this group is never closed", "add ), or write \\(");
    }
    return {finish_group(), reader_.javascript, reader_.charged() * Bounds::bytes_per_term};
  }

 private:
  void step() {
    const size_t begin = reader_.position();
    if (reader_.take("(")) {
      open_group(begin);
    } else if (reader_.take(")")) {
      close_group(begin);
    } else if (reader_.take("|")) {
      end_alternative();
    } else if (const std::optional<Count> count = take_count()) {
      repeat_last(begin, *count);
    } else if (const std::optional<Kind> assertion = take_assertion()) {
      add({*assertion});
      can_repeat_ = !reader_.javascript;
    } else if (!reader_.javascript && reader_.take("\\Q")) {
      while (!reader_.rest().empty() && !reader_.take("\\E")) {
        add({.kind = Kind::Character, .set = reader_.take_literal()});
      }
    } else {
      add({.kind = Kind::Character, .set = reader_.take_set()});
    }
  }

  void add(Term term, int copies = 1) {
    reader_.charge(std::max<size_t>(1, term.set.ranges().size()));
    groups_.back().terms.push_back(std::move(term));
    note_copies(copies);
    can_repeat_ = true;
  }

  void note_copies(int copies) {
    last_copies_ = copies;
    groups_.back().copies = std::max(groups_.back().copies, copies);
  }

  std::optional<Kind> take_assertion() {
    if (reader_.take("^")) return reader_.flags.multiline ? Kind::LineStart : Kind::TextStart;
    if (reader_.take("$")) return reader_.flags.multiline ? Kind::LineEnd : Kind::TextEnd;
    if (reader_.take("\\b")) return Kind::WordBoundary;
    if (reader_.take("\\B")) return Kind::NoWordBoundary;
    if (!reader_.javascript && reader_.take("\\A")) return Kind::TextStart;
    if (!reader_.javascript && reader_.take("\\z")) return Kind::TextEnd;
    return std::nullopt;
  }

  // A brace that starts no count is a literal.
  std::optional<Count> take_count() {
    if (reader_.take("*")) return Count{0, unbounded};
    if (reader_.take("+")) return Count{1, unbounded};
    if (reader_.take("?")) return Count{0, 1};
    const size_t begin = reader_.position();
    if (!reader_.take("{")) return std::nullopt;
    // To RE2 a number with a leading zero, or with over nine digits, is no bound.
    const auto take_bound = [&] {
      const size_t re2_digits = reader_.sees("0") ? 1 : 9;
      return reader_.take_number(10, 1, reader_.javascript ? reader_.rest().size() : re2_digits);
    };
    const std::optional<char32_t> least = take_bound();
    const std::optional<char32_t> most = reader_.take(",") ? take_bound() : least;
    if (least && reader_.take("}")) {
      return Count{static_cast<int>(*least), most ? static_cast<int>(*most) : unbounded};
    }
    reader_.move_to(begin);
    return std::nullopt;
  }

  void repeat_last(size_t begin, Count count) {
    if (!can_repeat_) {
      reader_.fail(begin, "there is nothing here to repeat",
                   "write .* for any text, or put a backslash before a literal character");
    }
    if (!reader_.take("?") && reader_.take("+")) {
      reader_.fail_as_unsupported(begin, "a possessive quantifier", "remove the last +");
    }
    if (count.most != unbounded && count.most < count.least) {
      reader_.fail(begin, "this count is reversed", "put the lesser number first");
    }
    const int copies = last_copies_ * std::max({1, count.least, count.most});
    if (copies > most_copies) {
      reader_.fail_as_unsupported(begin,
                                  "repeating more than " + std::to_string(most_copies) + " times");
    }
    Term& last = groups_.back().terms.back();
    last = repeat(std::move(last), count.least, count.most);
    note_copies(copies);
    can_repeat_ = false;
  }

  void open_group(size_t begin) {
    const Flags outer_flags = reader_.flags;
    can_repeat_ = false;
    if (reader_.take("?") && !take_group_head(begin)) return;
    if (groups_.size() > reader_.bounds.nesting) {
      throw Fault("the pattern is nested too deeply", Fault::Limit::Nesting);
    }
    groups_.push_back({begin, outer_flags});
  }

  // What follows "(?". Returns false for flags alone, which open no group.
  bool take_group_head(size_t begin) {
    const char* split = "test for it in a separate condition";
    if (reader_.take("=") || reader_.take("!")) {
      reader_.fail_as_unsupported(begin, "lookaround (a lookahead)", split);
    }
    if (reader_.take("<=") || reader_.take("<!")) {
      reader_.fail_as_unsupported(begin, "lookaround (a lookbehind)", split);
    }
    if (reader_.take(">")) reader_.fail_as_unsupported(begin, "an atomic group", "write (?:");
    if (reader_.take("P=")) reader_.fail_as_unsupported(begin, "a backreference");
    if (reader_.take("<") || (!reader_.javascript && reader_.take("P<"))) {
      take_group_name(begin);
      return true;
    }
    take_flags(true);
    const bool is_malformed = reader_.take("-") && !take_flags(false);
    if (!is_malformed && reader_.take(":")) return true;
    if (is_malformed || !reader_.take(")")) {
      if (!reader_.rest().empty()) reader_.take_literal();
      reader_.fail_as_unsupported(begin, "this kind of group or flag");
    }
    if (reader_.javascript) {
      reader_.fail(begin, "flags cannot stand inside this pattern", "write /pattern/flags");
    }
    return false;
  }

  void take_group_name(size_t begin) {
    const auto is_name_byte = [](unsigned char byte) {
      return byte >= first_non_ascii || byte == '$' || CharacterSet::word().contains(byte);
    };
    const std::string_view rest = reader_.rest();
    const size_t size = std::ranges::find_if_not(rest, is_name_byte) - rest.begin();
    reader_.move_to(reader_.position() + size);
    if (size == 0 || !reader_.take(">")) reader_.fail(begin, "this group's name is malformed");
  }

  // Whether there was any. Greed changes no answer.
  bool take_flags(bool setting) {
    const size_t begin = reader_.position();
    while (reader_.sees(reader_.javascript ? "ims" : "imsU")) {
      if (reader_.take("i")) reader_.flags.ignore_case = setting;
      if (reader_.take("m")) reader_.flags.multiline = setting;
      if (reader_.take("s")) reader_.flags.dot_all = setting;
      if (!reader_.javascript) reader_.take("U");
    }
    return reader_.position() != begin;
  }

  void end_alternative() {
    reader_.charge(1);
    Group& group = groups_.back();
    group.alternatives.push_back(sequence(std::exchange(group.terms, {})));
    can_repeat_ = false;
  }

  Term finish_group() {
    end_alternative();
    Term term = choice(std::move(groups_.back().alternatives));
    groups_.pop_back();
    return term;
  }

  void close_group(size_t begin) {
    if (groups_.size() == 1) reader_.fail(begin, "this ) closes no group", "write \\)");
    reader_.flags = groups_.back().outer_flags;
    const int copies = groups_.back().copies;
    add(finish_group(), copies);
  }

  Reader reader_;
  std::vector<Group> groups_;
  bool can_repeat_ = false;
  int last_copies_ = 1;
};

// Where the flags of /pattern/flags start, or 0 if the text is not of that form.
size_t find_flags(std::string_view text) {
  const size_t slash =
      text.find_last_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");
  if (!text.starts_with('/') || slash == 0 || text[slash] != '/') return 0;
  const size_t backslashes = slash - 1 - text.find_last_not_of('\\', slash - 1);
  return backslashes % 2 == 0 ? slash + 1 : 0;
}

Flags read_flags(std::string_view text, size_t begin) {
  Reader reader(text, begin, true, {}, {});
  const std::string_view flags = reader.rest();
  for (size_t index = 0; index < flags.size(); index++) {
    const bool is_known = reader.sees("gimsu");
    reader.move_to(begin + index + 1);
    if (is_known && flags.find(flags[index]) == index) continue;
    reader.fail(
        begin + index,
        std::string("the flag ") + flags[index] + (is_known ? " is repeated" : " is unknown"),
        "the flags are i, m and s; for a slash that is text, write \\/");
  }
  const auto has = [&](char flag) { return flags.find(flag) != std::string_view::npos; };
  return {has('i'), has('m'), has('s')};
}

}  // namespace

Tree parse_re2(std::string_view pattern, Bounds bounds) {
  return Parser(Reader(pattern, 0, false, {}, bounds)).parse();
}

Tree parse_javascript(std::string_view bare_or_slashed, Bounds bounds) {
  const size_t flags = find_flags(bare_or_slashed);
  if (flags == 0) return Parser(Reader(bare_or_slashed, 0, true, {}, bounds)).parse();
  const Reader reader(bare_or_slashed.substr(0, flags - 1), 1, true,
                      read_flags(bare_or_slashed, flags), bounds);
  return Parser(reader).parse();
}

}  // namespace pj::pattern
