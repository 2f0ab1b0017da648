// Proves that captures cannot cause a row error, so that a predicate need not record them. A number
// is safe if every text that its rule matches drives an automaton for numbers to a final state. A
// name is safe if no path through the grammar sets it where that object may already have it.
#include <algorithm>
#include <array>

#include "engine/matchers/grammar/analysis.hpp"

namespace pj::grammar {
namespace {

enum State : uint8_t { Start, Signed, Whole, LonePoint, Fraction, E, SignedE, Exponent, Dead };
constexpr size_t state_count = Dead + 1;
constexpr unsigned final_states = 1U << Whole | 1U << Fraction | 1U << Exponent;

// For each state, the set of states that some match of a part leads to.
using Moves = std::array<unsigned, state_count>;

State after(State state, unsigned byte, bool plain_numbers) {
  if (byte >= '0' && byte <= '9') {
    if (state <= Whole) return Whole;
    if (state <= Fraction) return Fraction;
    return state == Dead ? Dead : Exponent;
  }
  if (!plain_numbers) return Dead;
  if (byte == '+' || byte == '-') return state == Start ? Signed : state == E ? SignedE : Dead;
  if (byte == '.') return state < Whole ? LonePoint : state == Whole ? Fraction : Dead;
  return (byte == 'e' || byte == 'E') && (state == Whole || state == Fraction) ? E : Dead;
}

Moves staying() {
  Moves moves{};
  for (size_t state = 0; state < state_count; ++state) moves[state] = 1U << state;
  return moves;
}

Moves either(Moves left, const Moves& right) {
  for (size_t state = 0; state < state_count; ++state) left[state] |= right[state];
  return left;
}

Moves both(const Moves& first, const Moves& second) {
  Moves moves{};
  for (size_t from = 0; from < state_count; ++from) {
    for (size_t via = 0; via < state_count; ++via) {
      if ((first[from] >> via & 1U) != 0) moves[from] |= second[via];
    }
  }
  return moves;
}

Moves repeated(const Moves& round, uint32_t min) {
  Moves moves = min == 0 ? staying() : round;
  for (Moves last{}; last != moves;) {
    last = moves;
    moves = either(moves, both(moves, round));
  }
  return moves;
}

Moves reading(ByteSet bytes, bool plain_numbers) {
  Moves moves{};
  for (const unsigned char byte : std::string_view("0123456789+-.eE")) {
    if (!bytes[byte]) continue;
    bytes.reset(byte);
    for (size_t state = 0; state < state_count; ++state) {
      moves[state] |= 1U << after(static_cast<State>(state), byte, plain_numbers);
    }
  }
  if (bytes.any()) moves.fill(1U << Dead);
  return moves;
}

Moves moves_of(const Grammar& grammar, const Part& part, const std::vector<Moves>& earlier,
               bool plain_numbers) {
  Moves moves = staying();
  switch (part.kind) {
    case Kind::Literal:
      for (const unsigned char byte : grammar.literals[part.index]) {
        moves = both(moves, reading(ByteSet().set(byte), plain_numbers));
      }
      return moves;
    case Kind::Class:
    case Kind::Except:
      return reading(part.first, plain_numbers);
    case Kind::Run:
      return repeated(reading(part.first, plain_numbers), part.min);
    case Kind::Repeat:
      return repeated(earlier[part.children[0]], part.min);
    case Kind::Choice:
      moves = {};
      for (const PartId child : part.children) moves = either(moves, earlier[child]);
      return moves;
    case Kind::Call: {
      const PartId body = grammar.rules[part.index].body;
      return body < earlier.size() ? earlier[body] : reading(ByteSet().set(), plain_numbers);
    }
    default:
      for (const PartId child : part.children) moves = both(moves, earlier[child]);
      return moves;
  }
}

// Names share these bits, which can only make a proof fail.
constexpr size_t name_bits = 256;
using NameSet = std::bitset<name_bits>;
// Each pass carries names around one more cycle of rules.
constexpr int max_passes = 16;

// The names that a part may give to the current object.
struct Writes {
  NameSet sets;
  NameSet appends;

  bool operator==(const Writes&) const = default;
};

class Clashes {
 public:
  explicit Clashes(const Grammar& grammar) : grammar_(grammar), writes_(grammar.parts.size()) {}

  NameSet find() {
    for (int pass = 0; pass < max_passes; ++pass) {
      bool is_stable = true;
      for (PartId id = 0; id < writes_.size(); ++id) {
        const Writes writes = writes_of(grammar_.parts[id]);
        is_stable &= writes == writes_[id];
        writes_[id] = writes;
      }
      if (is_stable) return clashes_;
    }
    return NameSet().set();
  }

 private:
  static Writes united(const Writes& left, const Writes& right) {
    return {left.sets | right.sets, left.appends | right.appends};
  }

  Writes in_order(const Writes& first, const Writes& second) {
    clashes_ |= (first.sets | first.appends) & second.sets;
    if (grammar_.strict_arrays) clashes_ |= first.sets & second.appends;
    return united(first, second);
  }

  Writes writes_of(const Part& part) {
    if (part.kind == Kind::Call) return writes_[grammar_.rules[part.index].body];
    if (part.kind == Kind::Except) return {};
    Writes writes;
    for (const PartId child : part.children) {
      writes = part.kind == Kind::Choice ? united(writes, writes_[child])
                                         : in_order(writes, writes_[child]);
    }
    if (part.kind == Kind::Repeat) return in_order(writes, writes);
    if (part.kind != Kind::Property) return writes;
    const Property& property = grammar_.properties[part.index];
    Writes own;
    (property.appends ? own.appends : own.sets).set(property.name % name_bits);
    return property.form == Form::Object ? own : in_order(writes, own);
  }

  const Grammar& grammar_;
  std::vector<Writes> writes_;
  NameSet clashes_;
};

}  // namespace

void prove_captures(Grammar& grammar, bool plain_numbers) {
  const NameSet clashes = Clashes(grammar).find();
  for (Property& property : grammar.properties) {
    // Objects tell which other properties are in the same one.
    property.checked =
        property.form == Form::Object ? clashes.any() : clashes[property.name % name_bits];
  }
  if (std::ranges::count(grammar.properties, Form::Number, &Property::form) > 0) {
    std::vector<Moves> moves;
    for (const Part& part : grammar.parts) {
      moves.push_back(moves_of(grammar, part, moves, plain_numbers));
      if (part.kind != Kind::Property) continue;
      Property& property = grammar.properties[part.index];
      if (property.form == Form::Number && (moves.back()[Start] & ~final_states) != 0) {
        property.checked = true;
      }
    }
  }
  grammar.checked = std::ranges::any_of(grammar.properties, &Property::checked);
  grammar.regroups = clashes.any() || std::ranges::any_of(grammar.properties, &Property::appends);
}

}  // namespace pj::grammar
