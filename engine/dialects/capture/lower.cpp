// The capture dialect: parse, bind names, expand templates, and hand the grammar to the IR.
#include <fmt/format.h>

#include "engine/dialects/capture/syntax.hpp"
#include "engine/dialects/dialect.hpp"
#include "engine/ir/access.hpp"
#include "engine/ir/grammar.hpp"

namespace pj {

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
  const bool plain_numbers =
      !options.has(PREDJIT_DECIMAL_COMMA) && !options.has(PREDJIT_GROUPED_DIGITS);
  const auto prepared = std::make_shared<grammar::Prepared>(std::move(plain), plain_numbers);
  const Details details{.attachment = prepared, .infallible = !prepared->can_fail()};
  const Node text = builder.call(Op::ToText, {opened(builder, subject)});
  return {.verdict = builder.is_true(builder.call(Op::Parses, {text}, details)),
          .value = builder.call(Op::Capture, {text}, details)};
}

}  // namespace pj
