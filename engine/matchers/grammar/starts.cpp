// What each part can start with. The search follows only the parts that may run before any text is
// consumed, so to meet a part that is still open is to find left recursion.
#include "engine/matchers/grammar/analysis.hpp"
#include "engine/matchers/grammar/cycles.hpp"

namespace pj::grammar {

void derive_start(const Grammar& grammar, Part& part) {
  if (part.kind == Kind::Call) return;
  part.first.reset();
  part.nullable = false;
  switch (part.kind) {
    case Kind::Literal: {
      const std::string& text = grammar.literals[part.index];
      part.nullable = text.empty();
      if (!text.empty()) part.first.set(static_cast<uint8_t>(text[0]));
      return;
    }
    case Kind::Class:
    case Kind::Run:
      part.first = grammar.classes[part.index].possible_bytes();
      part.nullable = part.kind == Kind::Run && part.min == 0;
      return;
    case Kind::Except:
      part.first.set();
      return;
    case Kind::Choice:
      for (const PartId child : part.children) {
        part.first |= grammar.parts[child].first;
        part.nullable |= grammar.parts[child].nullable;
      }
      return;
    default:
      part.nullable = true;
      for (size_t index = 0; part.nullable && index < part.children.size(); ++index) {
        part.first |= grammar.parts[part.children[index]].first;
        part.nullable = grammar.parts[part.children[index]].nullable;
      }
      part.nullable |= part.kind == Kind::Repeat && part.min == 0;
  }
}

namespace {

// The next part that may run at the same position as `part`, after `done` others.
std::optional<PartId> leftmost(const Grammar& grammar, const Part& part, size_t done) {
  if (part.kind == Kind::Call) {
    return done == 0 ? std::optional(grammar.rules[part.index].body) : std::nullopt;
  }
  if (done == part.children.size()) return std::nullopt;
  if (part.kind == Kind::Sequence && done > 0 && !grammar.parts[part.children[done - 1]].nullable) {
    return std::nullopt;
  }
  return part.children[done];
}

}  // namespace

std::optional<PartId> find_starts(Grammar& grammar) {
  const auto follow = [&](PartId id, size_t done) {
    return leftmost(grammar, grammar.parts[id], done);
  };
  const auto finish = [&](PartId id) {
    Part& part = grammar.parts[id];
    if (part.kind != Kind::Call) return derive_start(grammar, part);
    const Part& body = grammar.parts[grammar.rules[part.index].body];
    part.nullable = body.nullable;
    part.first = body.first;
  };
  for (auto path = find_cycle(grammar.parts.size(), follow, finish); !path.empty();
       path.pop_back()) {
    if (grammar.parts[path.back().node].kind == Kind::Call) return path.back().node;
  }
  return std::nullopt;
}

}  // namespace pj::grammar
