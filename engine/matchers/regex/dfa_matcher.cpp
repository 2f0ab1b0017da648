// Runs an automaton in rounds of eight bytes, from the end of the text if only that is anchored.
//
// On ASCII a round has no branch: verdicts are states that are never left, and the end of the text
// is padding. Its look-ups wait for each other, so many texts take their rounds in turn, which lets
// the processor overlap them. Where few bytes can start a match, a round first skips to one.
#include <algorithm>
#include <array>
#include <bit>

#include "engine/matchers/regex/automaton.hpp"
#include "engine/matchers/regex/matcher.hpp"
#include "engine/matchers/regex/opening_bytes.hpp"
#include "runtime/core/bytes.h"

namespace pj::pattern {
namespace {

constexpr size_t round_bytes = PJ_WORD_BYTES;
constexpr uint64_t high_bits = PJ_EACH_BYTE(0x80);
constexpr size_t texts_in_turn = 128;
constexpr size_t texts_in_step = 4;
static_assert(texts_in_turn % texts_in_step == 0);

enum class Way : uint8_t { Forwards, Skipping, Backwards };

// Whether each match touches that edge of the text.
bool is_anchored(const Term& term, Kind edge) {
  if (term.kind == Kind::Choice) {
    return std::ranges::all_of(term.children,
                               [&](const Term& child) { return is_anchored(child, edge); });
  }
  if (term.kind != Kind::Sequence || term.is_empty()) return term.kind == edge;
  return is_anchored(edge == Kind::TextStart ? term.children.front() : term.children.back(), edge);
}

// For up to 64 bits.
uint64_t shifted_down(uint64_t word, size_t bytes) { return word >> 4 * bytes >> 4 * bytes; }
uint64_t shifted_up(uint64_t word, size_t bytes) { return word << 4 * bytes << 4 * bytes; }

// The bytes, up to eight, that an anchored pattern must read first, and the state after them.
struct Prelude {
  uint64_t bytes = 0;
  size_t size = 0;
  uint16_t state = 0;
};

Prelude find_prelude(const Automaton& automaton) {
  Prelude prelude{.state = automaton.start};
  const Alphabet& alphabet = automaton.alphabet;
  for (; prelude.size < round_bytes; prelude.size++) {
    const uint16_t* row = &automaton.table[prelude.state];
    const uint16_t* end = row + automaton.width();
    const auto goes_on = [](uint16_t next) { return next != Automaton::reject; };
    if (std::count_if(row, end, goes_on) != 1) break;
    const size_t column = std::find_if(row, end, goes_on) - row;
    if (std::ranges::count(alphabet.classes, column) != 1) break;
    const size_t run = std::ranges::find(alphabet.classes, column) - alphabet.classes.begin();
    const char32_t code = alphabet.starts[run];
    if (code >= first_non_ascii || alphabet.class_of(code + 1) == column) break;
    prelude.bytes |= uint64_t{code} << 8 * prelude.size;
    prelude.state = row[column];
  }
  return prelude;
}

struct Progress {
  size_t left;  // bytes still to read
  uint32_t state;
  uint32_t index;
};

template <Way way>
class DfaMatcher final : public Matcher {
 public:
  DfaMatcher(Automaton automaton, const OpeningBytes& opening)
      : automaton_(std::move(automaton)), opening_(opening), prelude_(find_prelude(automaton_)) {
    columns_.fill(automaton_.end_column());
    for (char32_t code = 0; code < first_non_ascii; code++) {
      columns_[code] = automaton_.alphabet.class_of(code);
    }
  }

  [[nodiscard]] bool search(std::string_view text) const override {
    Progress progress = begin(text, 0);
    while (progress.state > automaton_.accept()) {
      const Round round = take_round(text, progress);
      read<1>(&round, &progress);
    }
    return progress.state != Automaton::reject;
  }

  void search_all(const char* const* starts, const int32_t* sizes, size_t count,
                  bool* found) const override {
    const auto text = [&](size_t index) { return std::string_view(starts[index], sizes[index]); };
    const uint32_t accept = automaton_.accept();
    std::array<Progress, texts_in_turn> open{};
    std::array<Round, texts_in_turn> rounds{};
    size_t open_count = 0;
    for (uint32_t next = 0; next < count || open_count > 0;) {
      for (; next < count && open_count < open.size(); next++) {
        open[open_count++] = begin(text(next), next);
      }
      for (size_t turn = 0; turn < open_count; turn++) {
        rounds[turn] = take_round(text(open[turn].index), open[turn]);
      }
      // This may go a little past the open texts, over stale ones.
      for (size_t turn = 0; turn < open_count; turn += texts_in_step) {
        read<texts_in_step>(&rounds[turn], &open[turn]);
      }
      size_t kept = 0;
      for (size_t turn = 0; turn < open_count; turn++) {
        const uint32_t state = open[turn].state;
        found[open[turn].index] = state == accept;
        open[kept] = open[turn];
        kept += state > accept ? 1 : 0;
      }
      open_count = kept;
    }
  }

  [[nodiscard]] const char* name() const override { return "DFA"; }
  [[nodiscard]] size_t bytes() const override {
    return sizeof(*this) + automaton_.table.size() * sizeof(uint16_t) +
           automaton_.alphabet.starts.size() * (sizeof(char32_t) + sizeof(uint8_t));
  }

 private:
  using Round = std::array<uint8_t, round_bytes>;

  // The next `count` of the `left` bytes, the first of them lowest, and zeros above them.
  [[gnu::always_inline]] static uint64_t next_bytes(std::string_view text, size_t left,
                                                    size_t count) {
    if (text.size() < round_bytes) [[unlikely]] {
      const uint64_t all = pj_load_short_word(text.data(), text.size());
      if (way != Way::Backwards) return shifted_down(all, text.size() - left);
      return shifted_down(__builtin_bswap64(all), round_bytes - left);
    }
    const size_t reach = left + round_bytes - count;
    const uint64_t word = way == Way::Backwards
                              ? __builtin_bswap64(pj_load_word(&text[reach - round_bytes]))
                              : pj_load_word(&text[text.size() - reach]);
    return shifted_down(word, round_bytes - count);
  }

  [[nodiscard, gnu::always_inline]] Progress begin(std::string_view text, uint32_t index) const {
    if (prelude_.size == 0 || text.size() < round_bytes)
      return {text.size(), automaton_.start, index};
    const uint64_t difference = next_bytes(text, text.size(), round_bytes) ^ prelude_.bytes;
    const bool agrees = difference << 8 * (round_bytes - prelude_.size) == 0;
    return {text.size() - prelude_.size, prelude_.state * uint32_t{agrees}, index};
  }

  // Moves past the bytes for a round. Any beyond ASCII are first read by characters.
  [[gnu::always_inline]] Round take_round(std::string_view text, Progress& progress) const {
    for (;;) {
      if (way == Way::Skipping && text.size() >= OpeningBytes::window) {
        // The last idle byte is still read, for what assertions want to know of it.
        const size_t idle = opening_.bytes_before(text, text.size() - progress.left);
        const size_t if_idle = -static_cast<size_t>(progress.state <= automaton_.start);
        progress.left -= (idle - (idle > 0 ? 1 : 0)) & if_idle;
      }
      const size_t count = std::min(progress.left, round_bytes);
      const uint64_t word = next_bytes(text, progress.left, count);
      if ((word & high_bits) == 0) [[likely]] {
        progress.left -= count;
        return std::bit_cast<Round>(word | shifted_up(high_bits, count));
      }
      read_characters(text, progress);
    }
  }

  template <size_t texts>
  [[gnu::always_inline]] void read(const Round* rounds, Progress* progress) const {
    const uint16_t* table = automaton_.table.data();
    std::array<size_t, texts> states;
#pragma GCC unroll 8
    for (size_t text = 0; text < texts; text++) states[text] = progress[text].state;
#pragma GCC unroll 8
    for (size_t step = 0; step < round_bytes; step++) {
#pragma GCC unroll 8
      for (size_t text = 0; text < texts; text++) {
        states[text] = table[states[text] + columns_[rounds[text][step]]];
      }
    }
#pragma GCC unroll 8
    for (size_t text = 0; text < texts; text++) progress[text].state = states[text];
  }

  [[gnu::noinline]] void read_characters(std::string_view text, Progress& progress) const {
    const size_t left = progress.left;
    std::string_view rest = text.substr(way == Way::Backwards ? 0 : text.size() - left, left);
    while (!rest.empty() && left - rest.size() < round_bytes) {
      const char32_t code = way == Way::Backwards ? take_last(rest) : take_first(rest);
      const size_t column =
          code < first_non_ascii ? columns_[code] : automaton_.alphabet.class_of(code);
      progress.state = automaton_.table[progress.state + column];
    }
    progress.left = progress.state > automaton_.accept() ? rest.size() : 0;
  }

  Automaton automaton_;
  OpeningBytes opening_;
  Prelude prelude_;
  std::array<uint8_t, 256> columns_{};  // by byte; those beyond ASCII are the padding
};

std::unique_ptr<Matcher> build(const Tree& tree, bool backwards, size_t bytes, size_t& work) {
  std::optional<Automaton> automaton = build_automaton(tree, backwards, bytes, work);
  if (!automaton) return nullptr;
  const OpeningBytes opening(*automaton);
  if (backwards)
    return std::make_unique<DfaMatcher<Way::Backwards>>(std::move(*automaton), opening);
  if (opening.are_few()) {
    return std::make_unique<DfaMatcher<Way::Skipping>>(std::move(*automaton), opening);
  }
  return std::make_unique<DfaMatcher<Way::Forwards>>(std::move(*automaton), opening);
}

}  // namespace

std::unique_ptr<Matcher> build_dfa(const Tree& tree, size_t bytes, size_t& work) {
  const bool backwards =
      is_anchored(tree.root, Kind::TextEnd) && !is_anchored(tree.root, Kind::TextStart);
  std::unique_ptr<Matcher> matcher = build(tree, backwards, bytes, work);
  // What needs exponentially many states one way often needs few the other.
  return matcher != nullptr ? std::move(matcher) : build(tree, !backwards, bytes, work);
}

}  // namespace pj::pattern
