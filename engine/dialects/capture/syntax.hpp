// A grammar as it is written, and the stages that turn it into the IR's.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/ir/builder.hpp"
#include "engine/matchers/grammar/grammar.hpp"

namespace pj::capture {

using TermId = uint32_t;

enum class TermKind : uint8_t {
  Literal,
  Flexible,
  Sequence,
  Choice,
  Repeat,
  Except,
  Property,
  Reference,  // its children are a template's arguments
};

enum class BuiltIn : uint8_t {
  Any,
  Whitespace,
  Space,
  Blanks,
  Digit,
  Alpha,
  Alphanum,
  Range,
  OneOf
};

// What a name stands for.
enum class Binding : uint8_t { Nothing, Parameter, Rule, Template, BuiltIn };

struct Term {
  TermKind kind = TermKind::Sequence;
  Span span;
  std::string text;  // a literal's value, or the name of a property or reference
  std::vector<TermId> children;
  uint32_t min = 0;
  uint32_t max = 0;
  grammar::Form form = grammar::Form::Text;
  bool appends = false;

  Binding binding = Binding::Nothing;
  uint32_t target = 0;        // the index of the parameter or declaration, or a BuiltIn
  bool may_be_label = false;  // a lone name given to a template, which may name a property
};

struct Declaration {
  std::string name;  // empty for the trailing choice
  Span span;
  std::vector<std::string> parameters;
  // Its terms are those from `first_term` to `body`.
  TermId first_term = 0;
  TermId body = 0;

  [[nodiscard]] bool is_template() const { return !parameters.empty(); }
};

struct Syntax {
  std::vector<Term> terms;  // each after its children
  std::vector<Declaration> declarations;
  uint32_t start = 0;  // the declaration to run
};

Syntax parse(std::string_view source, size_t max_nesting);

// Sets each binding. It refuses unknown and repeated names, wrong arity and recursive templates.
// A term that may be a label is checked only once expansion shows that it is not.
void bind_names(Syntax& syntax);

// Refuses an undefined name, and the wrong number of arguments.
void check_reference(const Syntax& syntax, const Term& reference);

// Replaces templates and built-ins. Rule i of the result is declaration i.
grammar::Grammar expand(const Syntax& syntax, Builder& builder);

}  // namespace pj::capture
