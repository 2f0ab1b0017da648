// Random texts, guarded memory, and matching done the plainest way.
#pragma once

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <random>
#include <string>

#include "runtime/text/unicode.h"
#include "tests/support/runtime.hpp"

namespace pj::testing {

// Of Match.
constexpr int option_count = (PJ_WHOLE | int{PJ_IGNORE_CASE}) + 1;

// A page between two that fault. Each text is put against one of them, in turn.
class GuardedPage {
 public:
  GuardedPage() {
    void* mapping = mmap(nullptr, 3 * size_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) throw std::bad_alloc();
    page_ = static_cast<char*>(mapping) + size_;
    mprotect(page_, size_, PROT_READ | PROT_WRITE);
  }
  GuardedPage(const GuardedPage&) = delete;
  GuardedPage& operator=(const GuardedPage&) = delete;
  ~GuardedPage() { munmap(page_ - size_, 3 * size_); }

  std::string_view hold(std::string_view text) {
    char* start = side_() % 2 == 0 ? page_ : page_ + size_ - text.size();
    return {start, text.copy(start, text.size())};
  }

 private:
  size_t size_ = sysconf(_SC_PAGESIZE);
  char* page_;
  std::minstd_rand side_;
};

class RandomText {
 public:
  size_t below(size_t bound) { return random_() % bound; }

  // Narrow alphabets make near misses and repeats common.
  void choose_alphabet() {
    static const std::vector<std::string_view> alphabets[] = {
        {"a", "b"},
        {"a", "A", "b", "B", "@", "`", "[", "{", "z", "Z", {"\0", 1}, " "},
        {"k", "K", "\u212A", "s", "S", "\u017F", "a"},
        {"σ", "ς", "Σ", "é", "É", "Ⱥ", "ⱥ", "ß", "ẞ", "İ", "i", "𐐀", "𐐨"},
        {"\xC3", "\xA9", "\x89", "\xE2", "\x84", "\xAA", "\xF0", "\x90", "\xC0", "\xFF", "k", "é"},
        {"\xC3", "\xA9", "é", "é", "é"},
        {"a", "e", "i", "o", "t", "n", "r", "l", "d", "c", "m", "p", "E", "T", " ", "k", "é"}};
    alphabet_ = &alphabets[below(std::size(alphabets))];
  }

  std::string text(size_t pieces) {
    std::string text;
    while (pieces-- > 0) text += (*alphabet_)[below(alphabet_->size())];
    return text;
  }

  // The same characters, each in any of its cases.
  std::string recased(std::string_view text) {
    std::string out;
    for (const char *at = text.data(), *end = at + text.size(); at < end;) {
      uint32_t variants[PJ_MAX_CASE_VARIANTS];
      char bytes[PJ_MAX_CHARACTER_BYTES];
      const size_t count = pj_case_variants(pj_decode(&at, end), variants);
      out.append(bytes, pj_encode(variants[below(count)], bytes));
    }
    return out;
  }

  // A text that has the needle or nearly has it, often at an end.
  std::string around(std::string_view needle, size_t most_pieces) {
    std::string middle = below(2) == 0 ? recased(needle) : std::string(needle);
    if (below(3) == 0 && !middle.empty()) middle.replace(below(middle.size()), 1, text(below(2)));
    middle.insert(0, text(below(2) * below(most_pieces)));
    return middle + text(below(2) * below(most_pieces));
  }

 private:
  std::mt19937_64 random_{1};
  const std::vector<std::string_view>* alphabet_ = nullptr;
};

inline std::wstring characters_of(std::string_view text, bool fold = false) {
  std::wstring characters;
  for (const char *at = text.data(), *end = at + text.size(); at < end;) {
    const uint32_t c = pj_decode(&at, end);
    characters += static_cast<wchar_t>(fold ? pj_fold(c) : c);
  }
  return characters;
}

inline bool has_at(std::wstring_view text, std::wstring_view needle, int anchor) {
  if (anchor == PJ_WHOLE) return text == needle;
  if (anchor == PJ_AT_START) return text.starts_with(needle);
  if (anchor == PJ_AT_END) return text.ends_with(needle);
  return text.find(needle) != std::wstring_view::npos;
}

inline std::string repeated(std::string_view piece, size_t count) {
  std::string text;
  while (count-- > 0) text += piece;
  return text;
}

inline std::string shown(const std::string& text) { return ::testing::PrintToString(text); }

}  // namespace pj::testing
