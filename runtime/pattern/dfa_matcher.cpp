// Runs an automaton: one look-up for each ASCII byte, until the answer is known. A pattern that is
// anchored only at the end is read from there.
#include <algorithm>
#include <array>

#include "runtime/pattern/automaton.hpp"
#include "runtime/pattern/matcher.hpp"

namespace pj::pattern {
namespace {

// Whether each match touches that edge of the text.
bool is_anchored(const Term& term, Kind edge) {
  if (term.kind == Kind::Choice) {
    return std::ranges::all_of(term.children,
                               [&](const Term& child) { return is_anchored(child, edge); });
  }
  if (term.kind != Kind::Sequence || term.is_empty()) return term.kind == edge;
  return is_anchored(edge == Kind::TextStart ? term.children.front() : term.children.back(), edge);
}

template <bool backwards>
class DfaMatcher final : public Matcher {
 public:
  explicit DfaMatcher(Automaton automaton) : automaton_(std::move(automaton)) {
    columns_.fill(automaton_.decode_column());
    for (char32_t code = 0; code < first_non_ascii; code++) {
      columns_[code] = automaton_.alphabet.class_of(code);
    }
  }

  [[nodiscard]] bool search(std::string_view text) const override {
    const uint16_t* table = automaton_.table.data();
    size_t state = automaton_.start;
    const char* begin = text.data();
    const char* end = begin + text.size();
    while (begin != end) {
      const uint16_t* column = table + columns_[static_cast<uint8_t>(backwards ? end[-1] : *begin)];
      size_t next = column[state];
      if (next > Automaton::decode) [[likely]] {
        backwards ? end-- : begin++;
      } else if (next == Automaton::decode) {
        std::string_view rest(begin, end);
        const char32_t code = backwards ? take_last(rest) : take_first(rest);
        begin = rest.data();
        end = begin + rest.size();
        next = table[state + automaton_.alphabet.class_of(code)];
      }
      if (next < Automaton::decode) return next == Automaton::accept;
      state = next;
    }
    return table[state + automaton_.end_column()] == Automaton::accept;
  }

  [[nodiscard]] size_t bytes() const override {
    return sizeof(*this) + automaton_.table.size() * sizeof(uint16_t) +
           automaton_.alphabet.starts.size() * (sizeof(char32_t) + sizeof(uint8_t));
  }

 private:
  Automaton automaton_;
  std::array<uint8_t, 256> columns_{};  // by byte
};

template <bool backwards>
std::unique_ptr<Matcher> build(const Tree& tree, size_t bytes) {
  std::optional<Automaton> automaton = build_automaton(tree, backwards, bytes);
  if (!automaton) return nullptr;
  return std::make_unique<DfaMatcher<backwards>>(std::move(*automaton));
}

}  // namespace

std::unique_ptr<Matcher> build_dfa(const Tree& tree, size_t bytes) {
  const bool backwards =
      is_anchored(tree.root, Kind::TextEnd) && !is_anchored(tree.root, Kind::TextStart);
  // What needs exponentially many states one way often needs few the other.
  std::unique_ptr<Matcher> matcher =
      backwards ? build<true>(tree, bytes) : build<false>(tree, bytes);
  if (matcher != nullptr) return matcher;
  return backwards ? build<false>(tree, bytes) : build<true>(tree, bytes);
}

}  // namespace pj::pattern
