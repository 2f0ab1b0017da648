// Rebuilds a grammar from the leaves up. Rules are inlined, neighbouring literals and characters
// are merged, and as much of each loop as possible becomes a Run, which vectors can scan.
#include <algorithm>
#include <span>
#include <utility>

#include "engine/matchers/grammar/analysis.hpp"

namespace pj::grammar {
namespace {

// Whatever is copied rather than shared is at most this large, which keeps the work linear.
constexpr size_t max_copied = 64;
// An exact count up to this is tested character by character, faster than with a vector.
constexpr uint32_t max_unrolled = 4;

class Optimizer {
 public:
  explicit Optimizer(Grammar plain)
      : grammar_(std::move(plain)),
        plain_(std::exchange(grammar_.parts, {})),
        rebuilt_(plain_.size()),
        rules_(grammar_.rules.size()) {
    for (const Part& part : plain_) {
      if (part.kind == Kind::Call) ++rules_[part.index].calls;
    }
  }

  Grammar run() && {
    std::vector<Place> path{{grammar_.start}};
    while (!path.empty()) {
      const PartId id = path.back().part;
      if (const auto next = next_below(plain_[id], path.back().done++)) {
        path.push_back({*next});
      } else {
        rebuilt_[id] = rebuild(plain_[id]);
        path.pop_back();
      }
    }
    grammar_.start = rebuilt_[grammar_.start];
    for (Rule& rule : grammar_.rules) rule.body = rebuilt_[rule.body];
    return std::move(grammar_);
  }

 private:
  struct Place {
    PartId part;
    size_t done = 0;
  };
  struct RuleUse {
    size_t calls = 0;
    bool entered = false;
    bool finished = false;
    bool recursive = false;
  };
  struct Facts {
    size_t size = 1;  // as a tree
    ByteSet single;   // bytes at which it surely takes just one character, and captures nothing
  };

  std::optional<PartId> next_below(const Part& part, size_t done) {
    if (done < part.children.size()) return part.children[done];
    if (part.kind != Kind::Call) return std::nullopt;
    RuleUse& use = rules_[part.index];
    if (!std::exchange(use.entered, true)) return grammar_.rules[part.index].body;
    use.finished |= done > 0;
    use.recursive |= !use.finished;
    return std::nullopt;
  }

  PartId rebuild(Part part) {
    for (PartId& child : part.children) child = rebuilt_[child];
    switch (part.kind) {
      case Kind::Sequence:
        return sequence(part.children);
      case Kind::Choice:
        return choice(part.children);
      case Kind::Repeat:
        return repeat(part.children[0], part.min, part.max);
      case Kind::Except:
        return except(part.children[0]);
      case Kind::Literal:
        return grammar_.literals[part.index].empty() ? sequence({}) : add(std::move(part));
      case Kind::Call: {
        const RuleUse& use = rules_[part.index];
        const PartId body = rebuilt_[grammar_.rules[part.index].body];
        const bool inlines = !use.recursive && (use.calls == 1 || facts_[body].size <= max_copied);
        return inlines ? body : add(std::move(part));
      }
      default:
        return add(std::move(part));
    }
  }

  [[nodiscard]] const Part& at(PartId id) const { return grammar_.parts[id]; }

  PartId add(Part part) {
    derive_start(grammar_, part);
    Facts facts{.single = single_bytes(part)};
    for (const PartId child : part.children) facts.size += facts_[child].size;
    facts_.push_back(facts);
    grammar_.parts.push_back(std::move(part));
    return static_cast<PartId>(grammar_.parts.size() - 1);
  }

  [[nodiscard]] ByteSet single_bytes(const Part& part) const {
    if (const auto characters = as_class(part)) return characters->certain_bytes();
    if (part.kind == Kind::Except && !at(part.children[0]).nullable) {
      return ~at(part.children[0]).first;
    }
    ByteSet single;
    if (part.kind == Kind::Choice) {
      ByteSet taken_earlier;
      for (const PartId child : part.children) {
        single |= facts_[child].single & ~taken_earlier;
        taken_earlier |= at(child).first;
      }
    }
    return single;
  }

  [[nodiscard]] std::optional<CharacterClass> as_class(const Part& part) const {
    if (part.kind == Kind::Literal) return CharacterClass::of_one(grammar_.literals[part.index]);
    if (part.kind != Kind::Class ||
        grammar_.classes[part.index].members().ranges().size() > max_copied) {
      return std::nullopt;
    }
    return grammar_.classes[part.index];
  }

  uint32_t keep(CharacterClass characters) {
    grammar_.classes.push_back(std::move(characters));
    return static_cast<uint32_t>(grammar_.classes.size() - 1);
  }

  [[nodiscard]] std::vector<PartId> flattened(Kind kind, const std::vector<PartId>& parts) const {
    std::vector<PartId> flat;
    for (const PartId id : parts) {
      const Part& part = at(id);
      if (part.kind == kind && part.children.size() <= max_copied) {
        flat.insert(flat.end(), part.children.begin(), part.children.end());
      } else {
        flat.push_back(id);
      }
    }
    return flat;
  }

  // Replaces each stretch of two or more parts that `fits` by what `merge` makes of it.
  template <typename Fits, typename Merge>
  PartId joined(Kind kind, const std::vector<PartId>& parts, Fits fits, Merge merge) {
    std::vector<PartId> kept;
    for (auto next = parts.begin(); next != parts.end();) {
      const auto end = std::find_if_not(next, parts.end(), fits);
      if (end - next < 2) {
        kept.push_back(*next++);
      } else {
        kept.push_back(merge(std::span(next, end)));
        next = end;
      }
    }
    return kept.size() == 1 ? kept[0] : add({.kind = kind, .children = std::move(kept)});
  }

  PartId sequence(const std::vector<PartId>& items) {
    return joined(
        Kind::Sequence, flattened(Kind::Sequence, items),
        [&](PartId id) {
          return at(id).kind == Kind::Literal &&
                 grammar_.literals[at(id).index].size() <= max_copied;
        },
        [&](std::span<const PartId> literals) {
          std::string text;
          for (const PartId id : literals) text += grammar_.literals[at(id).index];
          grammar_.literals.push_back(std::move(text));
          return add({Kind::Literal, static_cast<uint32_t>(grammar_.literals.size() - 1)});
        });
  }

  PartId choice(const std::vector<PartId>& given) {
    std::vector<PartId> alternatives = flattened(Kind::Choice, given);
    const auto sure =
        std::ranges::find_if(alternatives, [&](PartId id) { return at(id).nullable; });
    if (sure != alternatives.end()) alternatives.erase(sure + 1, alternatives.end());
    return joined(
        Kind::Choice, alternatives, [&](PartId id) { return as_class(at(id)).has_value(); },
        [&](std::span<const PartId> classes) {
          std::vector<CharacterRange> ranges;
          for (const PartId id : classes) {
            const auto characters = as_class(at(id));
            std::ranges::copy(characters->members().ranges(), std::back_inserter(ranges));
          }
          return add({Kind::Class, keep(CharacterClass(CharacterSet(std::move(ranges))))});
        });
  }

  PartId except(PartId child) {
    Part tested{at(child).kind, at(child).index};
    if (tested.kind == Kind::Run && at(child).min == 1) tested.kind = Kind::Class;
    if (const auto characters = as_class(tested)) {
      return add({Kind::Class, keep(characters->complement())});
    }
    return add({.kind = Kind::Except, .children = {child}});
  }

  PartId repeat(PartId child, uint32_t min, uint32_t max) {
    if (max == 0) return sequence({});
    if (max == 1) return min == 1 ? child : choice({child, sequence({})});
    const bool uncounted = min <= 1 && max == unbounded;
    std::optional<uint32_t> characters;
    if (at(child).kind == Kind::Class) {
      characters = at(child).index;
    } else if (auto one = as_class(at(child))) {
      characters = keep(std::move(*one));
    }
    if (characters && min == max && max <= max_unrolled) {
      return sequence(std::vector<PartId>(min, child));
    }
    // A Run counts bytes, so it takes a count only where each character is one.
    if (characters && (uncounted || grammar_.classes[*characters].is_ascii())) {
      return add({Kind::Run, *characters, min, max});
    }
    // Rounds that each take one plain character, as most of (escape | (!'"'))* do, form a Run.
    if (CharacterClass plain = CharacterClass::starting_with(facts_[child].single);
        uncounted && !plain.members().ranges().empty()) {
      const PartId run = add({Kind::Run, keep(std::move(plain)), 1, unbounded});
      child = choice({run, child});
    }
    return add({Kind::Repeat, 0, min, max, {child}});
  }

  Grammar grammar_;
  std::vector<Part> plain_;
  std::vector<PartId> rebuilt_;  // for each plain part
  std::vector<RuleUse> rules_;
  std::vector<Facts> facts_;
};

// Moves the items that are in use from one table to another, as they are asked for.
template <typename Item>
class Survivors {
 public:
  explicit Survivors(std::vector<Item>& table)
      : table_(table), old_(std::exchange(table, {})), places_(old_.size(), unbounded) {}

  void keep(uint32_t& index) {
    if (places_[index] == unbounded) {
      places_[index] = static_cast<uint32_t>(table_.size());
      table_.push_back(std::move(old_[index]));
    }
    index = places_[index];
  }

 private:
  std::vector<Item>& table_;
  std::vector<Item> old_;
  std::vector<uint32_t> places_;
};

std::vector<bool> parts_in_use(const Grammar& grammar) {
  std::vector<bool> used(grammar.parts.size());
  for (std::vector<PartId> pending{grammar.start}; !pending.empty();) {
    const PartId id = pending.back();
    pending.pop_back();
    if (used[id]) continue;
    used[id] = true;
    const Part& part = grammar.parts[id];
    pending.insert(pending.end(), part.children.begin(), part.children.end());
    if (part.kind == Kind::Call) pending.push_back(grammar.rules[part.index].body);
  }
  return used;
}

void drop_unused(Grammar& grammar) {
  const std::vector<bool> used = parts_in_use(grammar);
  Survivors parts(grammar.parts);
  Survivors rules(grammar.rules);
  Survivors literals(grammar.literals);
  Survivors classes(grammar.classes);
  Survivors properties(grammar.properties);
  for (PartId id = 0; id < used.size(); ++id) {
    if (PartId place = id; used[id]) parts.keep(place);
  }
  for (Part& part : grammar.parts) {
    for (PartId& child : part.children) parts.keep(child);
    if (part.kind == Kind::Call) rules.keep(part.index);
    if (part.kind == Kind::Literal) literals.keep(part.index);
    if (part.kind == Kind::Class || part.kind == Kind::Run) classes.keep(part.index);
    if (part.kind == Kind::Property) properties.keep(part.index);
  }
  for (Rule& rule : grammar.rules) parts.keep(rule.body);
  parts.keep(grammar.start);
}

}  // namespace

Grammar optimize(Grammar plain) {
  Grammar grammar = Optimizer(std::move(plain)).run();
  drop_unused(grammar);
  return grammar;
}

}  // namespace pj::grammar
