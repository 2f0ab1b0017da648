// What each part can start with. The search follows only the parts that may run before any text is
// consumed, so to meet a part that is still open is to find left recursion.
#include "engine/ir/grammar.hpp"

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
  enum class Visit : uint8_t { Never, Open, Done };
  struct Place {
    PartId part;
    size_t done;
  };
  std::vector<Visit> visits(grammar.parts.size(), Visit::Never);
  std::vector<Place> path;
  const auto open = [&](PartId part) {
    if (visits[part] != Visit::Never) return;
    visits[part] = Visit::Open;
    path.push_back({part, 0});
  };
  for (PartId root = 0; root < visits.size(); ++root) {
    for (open(root); !path.empty();) {
      const PartId id = path.back().part;
      Part& part = grammar.parts[id];
      if (const auto next = leftmost(grammar, part, path.back().done++)) {
        if (visits[*next] == Visit::Open) {
          while (grammar.parts[path.back().part].kind != Kind::Call) path.pop_back();
          return path.back().part;
        }
        open(*next);
        continue;
      }
      if (part.kind == Kind::Call) {
        const Part& body = grammar.parts[grammar.rules[part.index].body];
        part.nullable = body.nullable;
        part.first = body.first;
      }
      derive_start(grammar, part);
      visits[id] = Visit::Done;
      path.pop_back();
    }
  }
  return std::nullopt;
}

}  // namespace pj::grammar
