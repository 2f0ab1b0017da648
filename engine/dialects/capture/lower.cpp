// The capture dialect: parse, bind names, expand templates, and hand the grammar to the IR.
#include <fmt/format.h>

#include "engine/dialects/capture/syntax.hpp"
#include "engine/dialects/dialect.hpp"
#include "engine/ir/access.hpp"
#include "engine/ir/grammar.hpp"

namespace pj {
namespace {

// Those of the outermost object, in the order in which they are written.
std::vector<std::string> properties_of(const grammar::Grammar& grammar) {
  std::vector<std::string> names;
  std::vector<bool> is_named(grammar.names.size());
  std::vector<bool> is_seen(grammar.parts.size());
  for (std::vector<grammar::PartId> waiting{grammar.start}; !waiting.empty();) {
    const grammar::PartId id = waiting.back();
    waiting.pop_back();
    const grammar::Part& part = grammar.parts[id];
    if (is_seen[id] || part.kind == grammar::Kind::Except) continue;
    is_seen[id] = true;
    if (part.kind == grammar::Kind::Call) waiting.push_back(grammar.rules[part.index].body);
    if (part.kind == grammar::Kind::Property) {
      const grammar::Property& property = grammar.properties[part.index];
      if (!is_named[property.name]) names.push_back(grammar.names[property.name].text);
      is_named[property.name] = true;
      if (property.form == grammar::Form::Object) continue;
    }
    waiting.insert(waiting.end(), part.children.rbegin(), part.children.rend());
  }
  return names;
}

}  // namespace

Meaning lower_capture(Builder& builder, std::string_view source, Node subject) {
  const Options& options = builder.options();
  capture::Syntax syntax = capture::parse(source, options.limits.nesting);
  capture::bind_names(syntax);
  grammar::Grammar plain = capture::expand(syntax, builder.at({0, source.size()}));
  if (const auto call = grammar::find_starts(plain)) {
    const capture::Declaration& rule = syntax.declarations[plain.parts[*call].index];
    refuse(rule.span,
           fmt::format("the rule {} is left-recursive: it calls itself before it reads any text",
                       quote(rule.name)),
           "use a loop, as in: sum = term ('+' term)*;");
  }
  std::vector<std::string> properties = properties_of(plain);
  const bool plain_numbers =
      !options.has(PREDJIT_DECIMAL_COMMA) && !options.has(PREDJIT_GROUPED_DIGITS);
  const auto prepared = std::make_shared<grammar::Prepared>(std::move(plain), plain_numbers);
  const Details details{.attachment = prepared, .infallible = !prepared->can_fail()};
  const Node text = builder.call(Op::ToText, {opened(builder, subject)});
  return {.verdict = builder.is_true(builder.call(Op::Parses, {text}, details)),
          .value = builder.call(Op::Capture, {text}, details),
          .properties = std::move(properties)};
}

}  // namespace pj
