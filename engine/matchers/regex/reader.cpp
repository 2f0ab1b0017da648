#include "engine/matchers/regex/reader.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

namespace pj::pattern {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
constexpr size_t longest_name = 64;

// Each with the first and last character of its ranges.
constexpr auto posix_classes = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"alnum", "09AZaz"},
    {"alpha", "AZaz"},
    {"ascii", "\0\x7F"sv},
    {"blank", "\t\t  "},
    {"cntrl", "\0\x1F\x7F\x7F"sv},
    {"digit", "09"},
    {"graph", "!~"},
    {"lower", "az"},
    {"print", " ~"},
    {"punct", "!/:@[`{~"},
    {"space", "\t\r  "},
    {"upper", "AZ"},
    {"word", "09AZ__az"},
    {"xdigit", "09AFaf"},
});

std::optional<CharacterSet> posix_class(std::string_view name) {
  for (const auto& [known, ends] : posix_classes) {
    if (known != name) continue;
    std::vector<CharacterRange> ranges;
    for (size_t at = 0; at < ends.size(); at += 2) {
      ranges.push_back({static_cast<char32_t>(ends[at]), static_cast<char32_t>(ends[at + 1])});
    }
    return CharacterSet(std::move(ranges));
  }
  return std::nullopt;
}

CharacterSet white_space(bool javascript) {
  if (!javascript) return {{'\t', '\n'}, {'\f', '\r'}, {' ', ' '}};
  return {{'\t', '\r'},     {' ', ' '},       {0xA0, 0xA0},     {0x1680, 0x1680}, {0x2000, 0x200A},
          {0x2028, 0x2029}, {0x202F, 0x202F}, {0x205F, 0x205F}, {0x3000, 0x3000}, {0xFEFF, 0xFEFF}};
}

size_t count_javascript_groups(std::string_view pattern) {
  size_t count = 0;
  bool in_class = false;
  for (size_t at = 0; at < pattern.size(); at += pattern[at] == '\\' ? 2 : 1) {
    in_class = pattern[at] == '[' || (in_class && pattern[at] != ']');
    if (in_class || pattern[at] != '(') continue;
    const std::string_view head = pattern.substr(at + 1);
    const bool is_named =
        head.starts_with("?<") && !head.starts_with("?<=") && !head.starts_with("?<!");
    count += is_named || !head.starts_with('?') ? 1 : 0;
  }
  return count;
}

}  // namespace

bool Reader::take(std::string_view text) {
  const bool found = rest_.starts_with(text);
  if (found) rest_.remove_prefix(text.size());
  return found;
}

std::optional<char32_t> Reader::take_number(int base, size_t least, size_t most) {
  constexpr uint32_t huge = last_code_point + 1;
  uint32_t value = huge;
  const char* begin = rest_.data();
  const size_t size =
      std::from_chars(begin, begin + std::min(most, rest_.size()), value, base).ptr - begin;
  if (size < least) return std::nullopt;
  rest_.remove_prefix(size);
  return std::min(value, huge);
}

void Reader::fail(size_t begin, const std::string& message, std::string hint) const {
  Fault fault(message);
  fault.begin = begin;
  fault.end = position();
  fault.hint = std::move(hint);
  throw std::move(fault);
}

void Reader::fail_as_unsupported(size_t begin, const std::string& construct,
                                 std::string hint) const {
  fail(begin, construct + " is not supported in a pattern", std::move(hint));
}

void Reader::charge(size_t terms) {
  charged_ += terms;
  if (charged_ > bounds.terms()) fail_as_too_large();
}

CharacterSet Reader::finished(const CharacterSet& set, bool negated) {
  // A wide set is compared with each character that has cases.
  constexpr size_t wide_set = 256;
  constexpr size_t terms_for_cases = 1024;
  if (flags.ignore_case) charge(set.size() > wide_set ? terms_for_cases : set.size() / 8);
  const CharacterSet cased = flags.ignore_case ? set.in_any_case() : set;
  return negated ? cased.complement() : cased;
}

CharacterSet Reader::take_literal() { return finished(CharacterSet::of(take_first(rest_)), false); }

CharacterSet Reader::take_set() {
  if (take(".")) {
    return (flags.dot_all ? CharacterSet() : CharacterSet::line_breaks(javascript)).complement();
  }
  if (sees("[")) return take_class();
  if (std::optional<CharacterSet> named = take_named_class(false)) return std::move(*named);
  return finished(CharacterSet::of(take_character(false)), false);
}

CharacterSet Reader::take_class() {
  const size_t begin = position();
  take("[");
  const bool negated = take("^");
  std::vector<CharacterRange> ranges;
  const auto add = [&](const CharacterSet& named) {
    charge(named.ranges().size());
    ranges.insert(ranges.end(), named.ranges().begin(), named.ranges().end());
  };
  // In RE2 a ] that comes first is a member.
  for (bool may_close = javascript; !may_close || !take("]"); may_close = true) {
    const size_t item = position();
    if (rest_.empty()) fail(begin, "this class is never closed", "add ], or write \\[");
    if (take("&&")) fail_as_unsupported(item, "intersection with && in a class", "write one &");
    if (const std::optional<CharacterSet> named = take_named_class(true)) {
      add(*named);
      if (javascript && take("-")) ranges.push_back({'-', '-'});
    } else {
      const char32_t first = take_character(true);
      char32_t last = first;
      if (rest_.size() > 1 && rest_[1] != ']' && take("-")) {
        const std::optional<CharacterSet> after =
            javascript ? take_named_class(true) : std::nullopt;
        if (after) {
          add(*after);
          ranges.push_back({'-', '-'});
        } else {
          last = take_character(true);
        }
      }
      if (last < first) fail(item, "this range is reversed", "swap its ends, or write \\-");
      charge(1);
      ranges.push_back({first, last});
    }
  }
  return finished(CharacterSet(std::move(ranges)), negated);
}

std::optional<CharacterSet> Reader::take_named_class(bool in_class) {
  const size_t begin = position();
  if (in_class && !javascript && rest_.starts_with("[:")) {
    const size_t end = rest_.substr(0, longest_name).find(":]", 2);
    if (end == std::string_view::npos) return std::nullopt;
    const bool negated = rest_[2] == '^';
    const size_t name = negated ? 3 : 2;
    const std::optional<CharacterSet> set = posix_class(rest_.substr(name, end - name));
    rest_.remove_prefix(end + 2);
    if (!set) fail(begin, "this class has an unknown name", "write one such as [:alpha:]");
    return finished(*set, negated);
  }
  if (rest_.size() < 2 || rest_[0] != '\\') return std::nullopt;
  const bool negated = rest_[1] < 'a';
  if (take("\\d") || take("\\D")) return finished({{'0', '9'}}, negated);
  if (take("\\w") || take("\\W")) return finished(CharacterSet::word(), negated);
  if (take("\\s") || take("\\S")) return finished(white_space(javascript), negated);
  if (javascript && !rest_.substr(2).starts_with('{')) return std::nullopt;
  if (take("\\p") || take("\\P")) return take_property(begin, negated);
  return std::nullopt;
}

CharacterSet Reader::take_property(size_t begin, bool negated) {
  const bool braced = take("{");
  if (braced && take("^")) negated = !negated;
  for (const std::string_view prefix : {"Script=", "sc=", "General_Category=", "gc="}) {
    if (braced && take(prefix)) break;
  }
  const std::string_view name =
      rest_.substr(0, braced ? std::min(rest_.find('}'), longest_name) : 1);
  rest_.remove_prefix(name.size());
  const bool closed = !braced || take("}");
  const std::optional<CharacterSet> set = closed ? CharacterSet::property(name) : std::nullopt;
  if (!set) {
    fail(begin, "this is no Unicode category or script", "write one such as \\p{L} or \\p{Greek}");
  }
  return finished(*set, negated);
}

char32_t Reader::take_character(bool in_class) {
  const size_t begin = position();
  if (!take("\\")) return take_first(rest_);
  if (rest_.empty()) fail(begin, "the pattern ends in a backslash", "write \\\\ for a backslash");
  if (const std::optional<char32_t> code = take_numeric_escape(begin, in_class)) return *code;
  if (take("k<") || (!javascript && take("g"))) fail_as_unsupported(begin, "a backreference");
  if (take("f")) return '\f';
  if (take("n")) return '\n';
  if (take("r")) return '\r';
  if (take("t")) return '\t';
  if (take("v")) return '\v';
  if (javascript && take("b")) return '\b';
  if (!javascript && take("a")) return '\a';
  if (javascript && take("c")) {
    constexpr char32_t control_characters = 32;
    if (!sees(letters)) fail(begin, "\\c needs a letter after it");
    return take_first(rest_) % control_characters;
  }
  const bool is_reserved = !javascript && (sees(letters) || sees("0123456789"));
  const char32_t code = take_first(rest_);
  if (is_reserved) {
    fail_as_unsupported(begin, std::string("the escape \\") + static_cast<char>(code));
  }
  return code;
}

// In JavaScript \12 is a backreference only if the pattern has twelve groups, wherever they stand.
bool Reader::sees_group_number() {
  if (!group_count_) group_count_ = count_javascript_groups(pattern_);
  const size_t start = position();
  const std::optional<char32_t> number = take_number(10, 1, rest_.size());
  move_to(start);
  return number <= group_count_;
}

std::optional<char32_t> Reader::take_numeric_escape(size_t begin, bool in_class) {
  const size_t start = position();
  std::optional<char32_t> code;
  if (sees("0123456789")) {
    const bool may_be_octal = sees("0") || !javascript || in_class || !sees_group_number();
    const size_t least = sees("0") || javascript ? 1 : 2;
    const size_t most = javascript && !sees("0123") ? 2 : 3;
    if (may_be_octal) code = take_number(8, least, most);
    if (code || in_class || (javascript && may_be_octal)) return code;
    rest_.remove_prefix(1);
    fail_as_unsupported(begin, "a backreference");
  }
  if (take(javascript ? "u{" : "x{")) {
    code = take_braced_code(begin);
  } else if (take("x")) {
    code = take_number(16, 2, 2);
  } else if (javascript && take("u")) {
    code = take_code_units();
  }
  if (!code) move_to(start);
  return code;
}

std::optional<char32_t> Reader::take_braced_code(size_t begin) {
  const std::optional<char32_t> code = take_number(16, 1, rest_.size());
  if (!code || !take("}")) return std::nullopt;
  if (*code > last_code_point) fail(begin, "this code point is beyond U+10FFFF");
  return code;
}

// The digits of \uXXXX, and a second such escape that completes a surrogate pair.
std::optional<char32_t> Reader::take_code_units() {
  constexpr char32_t high_base = 0xD800;
  constexpr char32_t low_base = 0xDC00;
  constexpr char32_t half_size = 0x400;
  const std::optional<char32_t> high = take_number(16, 4, 4);
  const size_t middle = position();
  if (high && *high - high_base < half_size && take("\\u")) {
    const std::optional<char32_t> low = take_number(16, 4, 4);
    if (low && *low - low_base < half_size) {
      return 0x10000 + (*high - high_base) * half_size + (*low - low_base);
    }
  }
  move_to(middle);
  return high;
}

}  // namespace pj::pattern
