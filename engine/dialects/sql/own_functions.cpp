// The functions that other engines lack: versions, addresses, the other dialects, and the
// embedder's.
#include <algorithm>

#include "engine/dialects/dialect.hpp"
#include "engine/dialects/sql/arithmetic.hpp"
#include "engine/dialects/sql/functions.hpp"
#include "engine/ir/attachments.hpp"

namespace pj::sql {
namespace {

// As in npm, a text that is no version satisfies no range.
Operand semver_satisfies(const Call& call) {
  Builder& builder = call.builder;
  const Operand& given = call.arguments[0];
  const Node text = given.kind == Kind::Semver ? given.node : call.text(0);
  const Node version =
      given.kind == Kind::Semver ? text : cast(builder, given, {Kind::Semver}, true).node;
  const Node range = call.text(1);
  Node is_in = nullptr;
  if (range->is_constant() && !range->is_null()) {
    const auto parsed = std::make_shared<SemverRange>(range->text());
    if (parsed->data() == nullptr) {
      refuse(call.arguments[1].span, quote(range->text()) + " is not a version range",
             "ranges are npm's, such as ^1.2, 1.x || 2.0.1 or >=1.2.3 <2");
    }
    is_in = builder.call(Op::SemverIn, {version}, {.attachment = parsed});
  } else {
    is_in = builder.call(Op::RowSemverIn, {version, range});
  }
  const Node is_missing = builder.any({builder.is_null(text), builder.is_null(range)});
  return truth(builder.choose(is_missing, builder.null(Type::Boolean), builder.is_true(is_in)),
               call.span);
}

Operand ip_in(const Call& call) {
  const auto address = [&](size_t index, const char* wanted) {
    return demand(call.builder, call.builder.call(Op::ToAddress, {call.text(index)}),
                  call.arguments[index], wanted);
  };
  const Node host = address(0, "an IP address");
  return truth(call.builder.call(Op::AddressIn, {host, address(1, "a network such as 10.0.0.0/8")}),
               call.span);
}

// A place in the text of a literal, as a place in the source. Each quote in it was written twice.
Span outer_span(const Operand& literal, const std::optional<Span>& inner) {
  if (!inner) return literal.span;
  const auto outer = [&](size_t at) {
    return literal.span.begin + 1 + at +
           std::ranges::count(literal.node->text().substr(0, at), '\'');
  };
  return {outer(inner->begin), outer(inner->end)};
}

Operand match_dialect(const Call& call) {
  Builder& builder = call.builder;
  const Operand& source = call.arguments[1];
  if (!source.is_source) {
    refuse(source.span, call.name + " needs its source in single quotes",
           "a value is never read as source");
  }
  const std::string dialect = call.name.substr(call.name.find('_') + 1);
  const Operand& value = call.arguments[0];
  const Node subject =
      value.kind == Kind::Semver ? spelled(builder, value) : as_written(builder, value);
  const Node verdict =
      lower_within(builder, dialect, source.node->text(), subject,
                   [&](std::optional<Span> inner) { return outer_span(source, inner); });
  return truth(builder.is_true(verdict), call.span);
}

Node argument_for(const Call& call, size_t index, predjit_type type) {
  Builder& builder = call.builder;
  const Operand& value = call.arguments[index];
  switch (type) {
    case PREDJIT_BOOLEAN:
      return as_condition(builder, value, call.name);
    case PREDJIT_INT:
    case PREDJIT_LONG: {
      const Operand whole =
          value.is_integer() ? value : call.gives(Kind::Long, call.integer(index));
      return cast(builder, whole,
                  type == PREDJIT_INT ? CastType{Kind::Int, {.bits = 32}}
                                      : CastType{Kind::Long, {.bits = 64}})
          .node;
    }
    case PREDJIT_DOUBLE:
      return call.real(index);
    case PREDJIT_DATETIME: {
      const Node time =
          instant(builder, as_timestamp(builder, value, call.name), builder.options().zone);
      return builder.call(Op::Convert, {time}, {.option = PJ_DATETIME, .type = Type::DateTime});
    }
    case PREDJIT_TIMESPAN: {
      const Node seconds = builder.call(Op::Seconds, {cast(builder, value, {Kind::Interval}).node});
      const Operand ticks =
          calculate(builder, call.gives(Kind::Number, seconds), PJ_TIMES,
                    whole_number(builder, PJ_TICKS_PER_SECOND, call.span), call.span);
      return builder.call(Op::FromTicks, {as_long(builder, ticks, call.name)});
    }
    case PREDJIT_VERSION:
      return builder.call(Op::Parse, {call.text(index)},
                          {.option = 1 << PJ_VERSION, .type = Type::Version, .text = value.name});
    default:
      return call.text(index);
  }
}

constexpr Function table[] = {{"semver_satisfies", 2, 2, semver_satisfies},
                              {"ip_in", 2, 2, ip_in},
                              {"match_text", 2, 2, match_dialect},
                              {"match_shape", 2, 2, match_dialect},
                              {"match_capture", 2, 2, match_dialect}};

}  // namespace

std::span<const Function> own_functions() { return table; }

Operand call_embedder(const Call& call, const EmbedderFunction& function) {
  std::vector<Node> arguments;
  arguments.reserve(call.arguments.size());
  for (size_t i = 0; i < call.arguments.size(); i++)
    arguments.push_back(argument_for(call, i, function.parameters[i]));
  const Node result = call.builder.call(Op::Embedder, std::move(arguments),
                                        {.type = static_cast<Type>(function.result),
                                         .attachment = std::make_shared<EmbedderCall>(function),
                                         .infallible = !function.can_fail});
  return operand_of(call.builder, result, call.span);
}

}  // namespace pj::sql
