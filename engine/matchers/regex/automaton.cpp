// The tree becomes a Thompson NFA, and a state of the DFA is a set of NFA nodes with the kind of
// character read last. Empty moves are followed only when the next character is known, which is
// what assertions need. Each state also holds the NFA's start, so that it searches; states from
// which nothing can be accepted are then replaced by `reject`, which ends anchored searches early.
#include "engine/matchers/regex/automaton.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <map>
#include <utility>

namespace pj::pattern {
namespace {

constexpr size_t work_per_table_byte = 8;
constexpr size_t deepest_tree = 64;
constexpr size_t most_classes = 255;
constexpr size_t most_states = 2048;
constexpr size_t verdict_rows = 2;
constexpr size_t most_entries = std::numeric_limits<uint16_t>::max();

// What assertions can tell of a neighbouring character.
enum class Side : uint8_t { Other, Word, LineBreak, Edge };
constexpr size_t side_count = 4;

bool holds(Kind assertion, Side left, Side right) {
  switch (assertion) {
    case Kind::TextStart:
      return left == Side::Edge;
    case Kind::TextEnd:
      return right == Side::Edge;
    case Kind::LineStart:
      return left == Side::Edge || left == Side::LineBreak;
    case Kind::LineEnd:
      return right == Side::Edge || right == Side::LineBreak;
    default:
      return ((left == Side::Word) != (right == Side::Word)) == (assertion == Kind::WordBoundary);
  }
}

// A Choice goes on to both `next` and `other`; for a Character, `other` is the number of its set.
struct NfaNode {
  Kind kind = Kind::Sequence;
  uint32_t next = 0;
  uint32_t other = 0;
};
constexpr uint32_t final_node = 0;

using Nodes = std::vector<uint32_t>;
using State = std::pair<Side, Nodes>;

class Construction {
 public:
  Construction(bool backwards, size_t bytes)
      : backwards_(backwards),
        most_entries_(std::min(bytes / sizeof(uint16_t), most_entries)),
        work_left_(most_entries_ * sizeof(uint16_t) * work_per_table_byte) {}

  std::optional<Automaton> run(const Tree& tree) {
    start_ = emit(tree.root, final_node, 0);
    if (!split_alphabet(tree) || !fill_table()) return std::nullopt;
    reject_dead_states();
    return std::move(result_);
  }

  [[nodiscard]] size_t work_left() const { return work_left_; }

 private:
  bool spend(size_t work) {
    work_left_ -= std::min(work, work_left_);
    return work_left_ > 0;
  }

  uint32_t add(NfaNode node) {
    nfa_.push_back(node);
    return nfa_.size() - 1;
  }

  [[gnu::noinline]] uint32_t number_of(const CharacterSet& set) {
    spend(set.ranges().size());
    return sets_.try_emplace(set, sets_.size()).first->second;
  }

  // Returns the node that reads the term and goes on to `next`.
  uint32_t emit(const Term& term, uint32_t next, size_t depth) {
    if (!spend(depth > deepest_tree ? work_left_ : sizeof(NfaNode))) return next;
    const size_t count = term.children.size();
    if (term.kind == Kind::Sequence) {
      for (size_t index = 0; index < count; index++) {
        next = emit(term.children[backwards_ ? index : count - 1 - index], next, depth + 1);
      }
      return next;
    }
    if (term.kind == Kind::Choice) {
      uint32_t first = emit(term.children[0], next, depth + 1);
      for (size_t index = 1; index < count && work_left_ > 0; index++) {
        first = add({Kind::Choice, first, emit(term.children[index], next, depth + 1)});
      }
      return first;
    }
    if (term.kind == Kind::Repeat) return emit_repeat(term, next, depth + 1);
    return add({term.kind, next, term.kind == Kind::Character ? number_of(term.set) : 0});
  }

  uint32_t emit_repeat(const Term& term, uint32_t next, size_t depth) {
    const Term& body = term.children[0];
    uint32_t first = next;
    if (term.most == unbounded) {
      first = add({Kind::Choice, next});
      const uint32_t again = emit(body, first, depth);
      nfa_[first].other = again;
    }
    for (int copy = term.least; copy < term.most; copy++) {
      first = add({Kind::Choice, next, emit(body, first, depth)});
    }
    for (int copy = 0; copy < term.least; copy++) first = emit(body, first, depth);
    return first;
  }

  bool split_alphabet(const Tree& tree) {
    const Term& root = tree.root;
    const bool sees_words = root.has(Kind::WordBoundary) || root.has(Kind::NoWordBoundary);
    const bool sees_lines = root.has(Kind::LineStart) || root.has(Kind::LineEnd);
    const uint32_t words = number_of(sees_words ? CharacterSet::word() : CharacterSet());
    const uint32_t breaks =
        number_of(sees_lines ? CharacterSet::line_breaks(tree.javascript_lines) : CharacterSet());

    Alphabet& alphabet = result_.alphabet;
    alphabet.starts = {0};
    for (const auto& [set, number] : sets_) {
      for (const CharacterRange range : set.ranges()) {
        alphabet.starts.insert(alphabet.starts.end(), {range.first, range.last + 1});
      }
    }
    std::ranges::sort(alphabet.starts);
    alphabet.starts.erase(std::ranges::unique(alphabet.starts).begin(), alphabet.starts.end());
    if (!spend(alphabet.starts.size() * sets_.size())) return false;

    std::map<std::vector<char>, uint8_t> classes;
    for (const char32_t start : alphabet.starts) {
      std::vector<char> in_set(sets_.size());
      for (const auto& [set, number] : sets_) in_set[number] = set.contains(start) ? 1 : 0;
      const auto [found, is_new] = classes.try_emplace(in_set, classes.size());
      if (classes.size() > most_classes) return false;
      alphabet.classes.push_back(found->second);
      if (!is_new) continue;
      sides_.push_back(in_set[words] != 0    ? Side::Word
                       : in_set[breaks] != 0 ? Side::LineBreak
                                             : Side::Other);
      in_set_.push_back(std::move(in_set));
    }
    alphabet.size = classes.size();
    sides_.push_back(Side::Edge);
    return true;
  }

  // The Character nodes that empty moves lead to, or just the final node if they lead there.
  Nodes closure(const State& state, Side coming) {
    const Side left = backwards_ ? coming : state.first;
    const Side right = backwards_ ? state.first : coming;
    Nodes pending = state.second;
    pending.push_back(start_);
    Nodes readers;
    visit_++;
    while (!pending.empty() && spend(1)) {
      const uint32_t index = pending.back();
      pending.pop_back();
      if (index == final_node) return {final_node};
      if (std::exchange(visited_[index], visit_) == visit_) continue;
      const NfaNode& node = nfa_[index];
      if (node.kind == Kind::Character) {
        readers.push_back(index);
      } else if (node.kind == Kind::Choice) {
        pending.insert(pending.end(), {node.next, node.other});
      } else if (holds(node.kind, left, right)) {
        pending.push_back(node.next);
      }
    }
    return readers;
  }

  uint16_t row_of(State state) {
    const auto [found, is_new] = rows_.try_emplace(std::move(state), result_.table.size());
    if (is_new) {
      states_.push_back(&found->first);
      result_.table.resize(result_.table.size() + result_.width());
      if (result_.table.size() > most_entries_ || states_.size() > most_states) work_left_ = 0;
    }
    return found->second;
  }

  uint16_t transition(const Nodes& readers, size_t column) {
    if (!readers.empty() && readers[0] == final_node) return result_.accept();
    if (column == result_.end_column()) return Automaton::reject;
    Nodes reached;
    for (const uint32_t index : readers) {
      if (in_set_[column][nfa_[index].other] != 0) reached.push_back(nfa_[index].next);
    }
    spend(readers.size());
    std::ranges::sort(reached);
    reached.erase(std::ranges::unique(reached).begin(), reached.end());
    if (!reached.empty() && reached[0] == final_node) return result_.accept();
    return row_of({sides_[column], std::move(reached)});
  }

  bool fill_table() {
    visited_.resize(nfa_.size());
    result_.table.resize(result_.width(), Automaton::reject);
    result_.table.resize(verdict_rows * result_.width(), result_.accept());
    for (const Side side : sides_) result_.start = row_of({side, {}});  // Edge is the last
    for (size_t state = 0; state < states_.size() && work_left_ > 0; state++) {
      std::array<std::optional<Nodes>, side_count> closures;
      for (size_t column = 0; column <= result_.end_column(); column++) {
        std::optional<Nodes>& readers = closures[static_cast<size_t>(sides_[column])];
        if (!readers) readers = closure(*states_[state], sides_[column]);
        const uint16_t next = transition(*readers, column);
        result_.table[(verdict_rows + state) * result_.width() + column] = next;
      }
    }
    return work_left_ > 0;
  }

  void reject_dead_states() {
    std::vector<uint16_t>& table = result_.table;
    const size_t width = result_.width();
    std::vector<Nodes> sources(table.size() / width);
    for (size_t at = 0; at < table.size(); at++) sources[table[at] / width].push_back(at / width);
    std::vector<char> alive(sources.size());
    for (Nodes pending(1, result_.accept() / width); !pending.empty();) {
      const uint32_t row = pending.back();
      pending.pop_back();
      if (std::exchange(alive[row], 1) == 0) {
        pending.insert(pending.end(), sources[row].begin(), sources[row].end());
      }
    }
    for (uint16_t& entry : table) {
      if (alive[entry / width] == 0) entry = Automaton::reject;
    }
  }

  bool backwards_;
  size_t most_entries_;
  size_t work_left_;
  Automaton result_;

  std::vector<NfaNode> nfa_{1};
  uint32_t start_ = final_node;
  std::map<CharacterSet, uint32_t> sets_;
  std::vector<std::vector<char>> in_set_;  // by class, then set
  std::vector<Side> sides_;                // by column
  std::map<State, uint16_t> rows_;
  std::vector<const State*> states_;
  std::vector<uint32_t> visited_;
  uint32_t visit_ = 0;
};

}  // namespace

uint8_t Alphabet::class_of(char32_t code) const {
  return classes[std::ranges::upper_bound(starts, code) - starts.begin() - 1];
}

std::optional<Automaton> build_automaton(const Tree& tree, bool backwards, size_t bytes,
                                         size_t& work) {
  Construction construction(backwards, bytes);
  const size_t allowed = construction.work_left();
  std::optional<Automaton> automaton = construction.run(tree);
  work += allowed - construction.work_left();
  return automaton;
}

}  // namespace pj::pattern
