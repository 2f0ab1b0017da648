// Binds each name to a parameter, else a declaration, else a built-in.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include "engine/dialects/capture/syntax.hpp"
#include "engine/matchers/grammar/cycles.hpp"

namespace pj::capture {
namespace {

struct BuiltInName {
  std::string_view name;
  BuiltIn built_in;
  size_t arity = 0;
};

constexpr std::array<BuiltInName, 11> built_ins{{
    {"any", BuiltIn::Any},
    {"whitespace", BuiltIn::Whitespace},
    {"ws", BuiltIn::Whitespace},
    {"space", BuiltIn::Space},
    {"blanks", BuiltIn::Blanks},
    {"digit", BuiltIn::Digit},
    {"alpha", BuiltIn::Alpha},
    {"letter", BuiltIn::Alpha},
    {"alphanum", BuiltIn::Alphanum},
    {"range", BuiltIn::Range, 2},
    {"oneof", BuiltIn::OneOf, 1},
}};

using Indices = std::unordered_map<std::string_view, uint32_t>;

void check_arity(const Term& reference, size_t arity) {
  const size_t given = reference.children.size();
  if (given == arity) return;
  if (arity == 0) {
    refuse(reference.span, fmt::format("{} is no template", quote(reference.text)),
           "leave out the arguments");
  }
  refuse(reference.span, fmt::format("the template {} takes {} argument{}, not {}",
                                     quote(reference.text), arity, arity == 1 ? "" : "s", given));
}

void bind_names(const Syntax& syntax, const Indices& declared, const Indices& parameters,
                Term& term) {
  const auto set = [&term](Binding binding, uint32_t target) {
    term.binding = binding;
    term.target = target;
  };
  if (const auto parameter = parameters.find(term.text); parameter != parameters.end()) {
    set(Binding::Parameter, parameter->second);
  } else if (term.kind == TermKind::Property) {
    return;
  } else if (const auto found = declared.find(term.text); found != declared.end()) {
    set(syntax.declarations[found->second].is_template() ? Binding::Template : Binding::Rule,
        found->second);
  } else if (const auto* built_in = std::ranges::find(built_ins, term.text, &BuiltInName::name);
             built_in != built_ins.end()) {
    set(Binding::BuiltIn, static_cast<uint32_t>(built_in->built_in));
  }
}

void refuse_recursive_templates(const Syntax& syntax) {
  std::vector<std::vector<const Term*>> calls;
  for (const Declaration& declaration : syntax.declarations) {
    calls.emplace_back();
    for (TermId id = declaration.first_term; id <= declaration.body; ++id) {
      const Term& term = syntax.terms[id];
      if (term.binding == Binding::Template && !term.children.empty())
        calls.back().push_back(&term);
    }
  }
  const Term* latest = nullptr;
  const auto follow = [&](uint32_t caller, size_t index) -> std::optional<uint32_t> {
    if (index == calls[caller].size()) return std::nullopt;
    latest = calls[caller][index];
    return latest->target;
  };
  if (!grammar::find_cycle(calls.size(), follow, [](uint32_t) {}).empty()) {
    refuse(latest->span, fmt::format("the template {} is recursive", quote(latest->text)),
           "only a rule without parameters can recurse");
  }
}

}  // namespace

void check_reference(const Syntax& syntax, const Term& reference) {
  if (reference.binding == Binding::Nothing) {
    std::vector<std::string> known;
    for (const Declaration& declared : syntax.declarations) {
      if (!declared.name.empty()) known.push_back(declared.name);
    }
    for (const BuiltInName& built_in : built_ins) known.emplace_back(built_in.name);
    std::string hint = suggest(reference.text, known);
    refuse(reference.span, fmt::format("the rule {} is not defined", quote(reference.text)),
           hint.empty() ? "to match this text, put it in quotes" : std::move(hint));
  }
  size_t arity = 0;
  if (reference.binding == Binding::Template) {
    arity = syntax.declarations[reference.target].parameters.size();
  } else if (reference.binding == Binding::BuiltIn) {
    arity = std::ranges::find(built_ins, reference.text, &BuiltInName::name)->arity;
  }
  check_arity(reference, arity);
}

void bind_names(Syntax& syntax) {
  Indices declared;
  for (uint32_t index = 0; index < syntax.declarations.size(); ++index) {
    const Declaration& declaration = syntax.declarations[index];
    if (!declaration.name.empty() && !declared.emplace(declaration.name, index).second) {
      refuse(declaration.span, fmt::format("{} is declared twice", quote(declaration.name)),
             "join the alternatives with '|'");
    }
  }
  for (const Declaration& declaration : syntax.declarations) {
    Indices parameters;
    for (const std::string& name : declaration.parameters) {
      if (!parameters.emplace(name, parameters.size()).second) {
        refuse(declaration.span, fmt::format("the parameter {} is declared twice", quote(name)));
      }
    }
    for (TermId id = declaration.first_term; id <= declaration.body; ++id) {
      Term& term = syntax.terms[id];
      if (term.kind != TermKind::Reference && term.kind != TermKind::Property) continue;
      bind_names(syntax, declared, parameters, term);
      if (term.binding != Binding::Template) continue;
      for (const TermId child : term.children) {
        Term& argument = syntax.terms[child];
        argument.may_be_label = argument.kind == TermKind::Reference && argument.children.empty();
      }
    }
  }
  for (const Term& term : syntax.terms) {
    if (term.kind == TermKind::Reference && !term.may_be_label) check_reference(syntax, term);
  }
  refuse_recursive_templates(syntax);
}

}  // namespace pj::capture
