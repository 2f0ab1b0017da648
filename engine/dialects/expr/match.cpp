// Lowers a source in another dialect into the same IR, with the first argument as its subject.
#include "engine/dialects/dialect.hpp"
#include "engine/dialects/expr/functions.hpp"
#include "engine/dialects/expr/lexer.hpp"

namespace pj::expr {
namespace {

// A place in the inner source as a place in the outer one.
Span outer_span(const Operand& source, const std::optional<Span>& inner) {
  if (!inner || source.literal.empty()) return source.span;
  return {source.span.begin + offset_in_literal(source.literal, inner->begin),
          source.span.begin + offset_in_literal(source.literal, inner->end)};
}

}  // namespace

Operand match_dialect(const Call& call) {
  Builder& builder = call.builder;
  const std::string_view source = call.constant(1);
  // Functions on constants can make a source far longer than the one that holds it.
  if (const size_t limit = builder.options().limits.source_bytes; source.size() > limit) {
    refuse_over_limit(call.arguments[1].span, "the expression is too long", PJ_OVER_SOURCE_BYTES,
                      limit);
  }
  const std::string_view dialect = call.name.substr(call.name.rfind(':') + 1);
  const auto test = [&](Node subject) {
    return lower_within(builder, dialect, source, subject, [&](std::optional<Span> inner) {
      return outer_span(call.arguments[1], inner);
    });
  };

  const Operand& value = call.arguments[0];
  Node verdict = nullptr;
  if (value.form == Operand::Form::Cell && dialect == "shape") {
    verdict = test(value.node);
  } else if (value.form == Operand::Form::Cell && dialect == "text") {
    // The tests of text are fastest on a column as it lies, so the empty cell is answered apart.
    const Node empty = builder.match(value.node, PJ_WHOLE, false, builder.text(""));
    const Node if_null = test(builder.null(Type::Text));
    verdict = builder.choose(empty, if_null, test(value.node));
  } else {
    verdict = test(value.stored != nullptr ? value.stored : resolve_cell(builder, value).node);
  }
  return {.node = verdict, .kinds = PJ_BOOLEANS, .span = call.span};
}

}  // namespace pj::expr
