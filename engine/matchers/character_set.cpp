#include "engine/matchers/character_set.hpp"

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <utility>

#include "runtime/text/unicode.h"

namespace pj {
namespace {

constexpr char32_t invalid_byte_base = 0xDC00;
constexpr char32_t plane_size = 0x10000;
constexpr char32_t short_range = 256;

char32_t from_runtime(uint32_t code) {
  return code < PJ_INVALID_BASE ? code : code - PJ_INVALID_BASE + invalid_byte_base;
}

// The characters that fold like some other, in order.
const std::vector<char32_t>& cased_characters() {
  static const auto cased = [] {
    std::vector<char32_t> found;
    for (char32_t code = 0; code < 2 * plane_size; code++) {  // later planes have no cases
      if (pj_fold(code) != code) found.insert(found.end(), {code, pj_fold(code)});
    }
    std::ranges::sort(found);
    return found;
  }();
  return cased;
}

// Reads back what append_character wrote.
char32_t first_code(const char* encoded) {
  const auto lead = static_cast<unsigned char>(*encoded);
  const int size = std::countl_one(lead);
  char32_t code = lead & (0x7F >> size);
  for (int index = 1; index < size; index++) code = code << 6 | (encoded[index] & 0x3F);
  return code;
}

// RE2 does not show its tables, so this finds the runs of members in a text of all characters.
std::optional<CharacterSet> ask_re2(const std::string& name) {
  const RE2 members("\\A\\p{" + name + "}*", RE2::Quiet);
  const RE2 others("\\A\\P{" + name + "}*", RE2::Quiet);
  if (!members.ok() || !others.ok()) return std::nullopt;
  std::string all;
  for (char32_t code = 0; code <= last_code_point + 1; code++) {
    // The later planes are uniform between their first and last characters.
    constexpr char32_t margin = 0x200;
    if (code >= 4 * plane_size && code % plane_size == margin) code += plane_size - 2 * margin;
    append_character(all, code);
  }
  re2::StringPiece rest(all.data(), all.size() - PJ_MAX_CHARACTER_BYTES);
  const auto skip = [&](const RE2& run) {
    re2::StringPiece found;
    run.Match(rest, 0, rest.size(), RE2::ANCHOR_START, &found, 1);
    rest.remove_prefix(found.size());
    return first_code(rest.data());
  };
  std::vector<CharacterRange> ranges;
  for (char32_t first = skip(others); !rest.empty(); first = skip(others)) {
    const char32_t end = skip(members);
    if (end == first) return std::nullopt;
    ranges.push_back({first, end - 1});
  }
  return CharacterSet(std::move(ranges));
}

}  // namespace

char32_t take_first(std::string_view& text) {
  const char* at = text.data();
  const uint32_t code = pj_decode(&at, at + text.size());
  text.remove_prefix(at - text.data());
  return from_runtime(code);
}

char32_t take_last(std::string_view& text) {
  const char* begin = text.data();
  const char* at = begin + text.size();
  const uint32_t code = pj_decode_back(begin, &at);
  text = {begin, at};
  return from_runtime(code);
}

void append_character(std::string& text, char32_t code) {
  if (code < first_non_ascii) {
    text += static_cast<char>(code);
    return;
  }
  int following = code < 0x800 ? 1 : code < plane_size ? 2 : 3;
  text += static_cast<char>(0xFF80 >> following | code >> 6 * following);
  while (following-- > 0) text += static_cast<char>(0x80 | (code >> 6 * following & 0x3F));
}

CharacterSet::CharacterSet(std::vector<CharacterRange> ranges) : ranges_(std::move(ranges)) {
  std::ranges::sort(ranges_);
  size_t kept = 0;
  for (const CharacterRange range : ranges_) {
    if (kept > 0 && range.first <= ranges_[kept - 1].last + 1) {
      ranges_[kept - 1].last = std::max(ranges_[kept - 1].last, range.last);
    } else {
      ranges_[kept++] = range;
    }
  }
  ranges_.resize(kept);
}

CharacterSet CharacterSet::line_breaks(bool javascript) {
  return javascript ? CharacterSet{{'\n', '\n'}, {'\r', '\r'}, {0x2028, 0x2029}} : of('\n');
}

std::optional<CharacterSet> CharacterSet::property(std::string_view name) {
  // For each thread, since a lock could be held across a fork.
  thread_local std::map<std::string, CharacterSet, std::less<>> known;
  if (const auto found = known.find(name); found != known.end()) return found->second;
  if (name.starts_with('^') || name.find('}') != std::string_view::npos) return std::nullopt;
  std::optional<CharacterSet> set = ask_re2(std::string(name));
  if (set) known.emplace(name, *set);
  return set;
}

size_t CharacterSet::size() const {
  size_t count = 0;
  for (const CharacterRange range : ranges_) count += range.last - range.first + 1;
  return count;
}

bool CharacterSet::contains(char32_t code) const {
  const auto found = std::ranges::lower_bound(ranges_, code, {}, &CharacterRange::last);
  return found != ranges_.end() && found->first <= code;
}

CharacterSet CharacterSet::complement() const {
  CharacterSet gaps;
  char32_t next = 0;
  for (const CharacterRange range : ranges_) {
    if (range.first > next) gaps.ranges_.push_back({next, range.first - 1});
    next = range.last + 1;
  }
  if (next <= last_code_point) gaps.ranges_.push_back({next, last_code_point});
  return gaps;
}

CharacterSet CharacterSet::with(const CharacterSet& other) const {
  std::vector<CharacterRange> both = ranges_;
  both.insert(both.end(), other.ranges_.begin(), other.ranges_.end());
  return CharacterSet(std::move(both));
}

CharacterSet CharacterSet::without(const CharacterSet& other) const {
  return complement().with(other).complement();
}

CharacterSet CharacterSet::in_any_case() const {
  std::vector<CharacterRange> closed = ranges_;
  for (const CharacterRange range : ranges_) {
    const auto add_variants = [&](char32_t code) {
      std::array<uint32_t, PJ_MAX_CASE_VARIANTS> variants{};
      for (size_t index = pj_case_variants(code, variants.data()); index-- > 0;) {
        const char32_t other = variants[index];
        if (other < range.first || other > range.last) closed.push_back({other, other});
      }
    };
    if (range.last - range.first < short_range) {
      for (char32_t code = range.first; code <= range.last; code++) add_variants(code);
    } else {
      std::for_each(std::ranges::lower_bound(cased_characters(), range.first),
                    std::ranges::upper_bound(cased_characters(), range.last), add_variants);
    }
  }
  return CharacterSet(std::move(closed));
}

}  // namespace pj
