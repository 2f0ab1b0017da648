#include "engine/dialects/expr/operand.hpp"

#include <fmt/core.h>

namespace pj::expr {
namespace {

// The kinds that convert to and from text without being asked.
constexpr pj_kinds spelled_kinds = PJ_BOOLEANS | PJ_NUMBERS | PJ_DATETIMES;

pj_kinds bit_of(Type type) { return pj_kinds{1} << static_cast<unsigned>(type); }

Details conversion_to(Type type) { return {.option = static_cast<int64_t>(type), .type = type}; }

pj_kinds convertible_to(Type type) {
  const pj_kinds own = kinds_of(type);
  if (type == Type::Text) return own | spelled_kinds;
  return (own & spelled_kinds) != 0 ? own | PJ_TEXTS : own;
}

Node require(Builder& builder, Op reading, Node text, std::string what, std::string_view field) {
  if (!field.empty()) what += ", in the field " + quote(field);
  const int64_t option = reading == Op::ToTimestamp ? PJ_PADDED_DATE : 0;
  return builder.call(Op::Require, {builder.call(reading, {text}, {.option = option}), text},
                      {.text = what});
}

}  // namespace

pj_kinds kinds_of(Type type) {
  if (is_number(type)) return PJ_NUMBERS;
  switch (type) {
    case Type::Boolean:
    case Type::Text:
    case Type::DateTime:
    case Type::TimeSpan:
    case Type::Version:
      return bit_of(type);
    case Type::Cell:
      return PJ_TEXTS;
    case Type::List:
    case Type::Struct:
    case Type::Map:
      return PJ_CONTAINERS;
    default:
      return all_kinds;
  }
}

Type type_of(pj_kinds kinds) {
  for (const Type type :
       {Type::Boolean, Type::Text, Type::DateTime, Type::TimeSpan, Type::Version}) {
    if (kinds == bit_of(type)) return type;
  }
  return Type::Any;
}

std::string describe(const Operand& operand) {
  if (operand.form == Operand::Form::Cell) return "a cell";
  if (operand.kinds == all_kinds) return "a field";
  const Type type = operand.is_open() ? Type::Any : operand.node->type;
  if (type == Type::Decimal) return "a double";
  if (type == Type::List) return "a list";
  if (type == Type::Struct || type == Type::Map) return fmt::format("a {}", name_of(type));
  const bool is_plain_number = type == Type::Int || type == Type::Long || type == Type::Double;
  return pj_describe_kinds(is_plain_number ? bit_of(type) : operand.kinds).text;
}

std::string conversion_hint(pj_kinds found, pj_kinds other) {
  const auto meet = [&](pj_kinds a, pj_kinds b) {
    return (found == a && (other & b) != 0) || (other == a && (found & b) != 0);
  };
  if (found == PJ_CONTAINERS || other == PJ_CONTAINERS) {
    return "name a field inside it, as in a.b, or test it with match::shape(value, '...')";
  }
  if (meet(PJ_TEXTS, PJ_NUMBERS)) {
    return "read the string with long::parse(...) or double::parse(...), or write the number with "
           "convert::to-string(...)";
  }
  for (const Type type : {Type::Boolean, Type::DateTime, Type::TimeSpan, Type::Version}) {
    if (!meet(PJ_TEXTS, bit_of(type))) continue;
    return fmt::format(
        "read the string with {}::parse(...), or write the {} with convert::to-string(...)",
        type == Type::Boolean ? "bool" : name_of(type), name_of(type));
  }
  if (meet(PJ_BOOLEANS, PJ_NUMBERS)) {
    return "test the number, as in n != 0, or make one of the boolean with if(b, 1, 0)";
  }
  if (meet(PJ_TIMESPANS, PJ_NUMBERS)) {
    return "convert with timespan::from-seconds(...) or timespan::get-total-seconds(...)";
  }
  if (meet(PJ_DATETIMES, PJ_NUMBERS)) {
    return "move a datetime with + timespan::from-days(...), or take a part with "
           "datetime::get-year(...)";
  }
  if (meet(PJ_DATETIMES, PJ_TIMESPANS)) return "subtract two datetimes to get a timespan";
  if (meet(PJ_VERSIONS, PJ_NUMBERS)) {
    return "write a version as version::parse('1.2'), or take a part with version::get-major(...)";
  }
  return {};
}

Operand narrow(Builder& builder, const Operand& operand, pj_kinds kinds) {
  kinds &= operand.kinds;
  Operand value = resolve_cell(builder, operand, kinds);
  if ((value.kinds & ~kinds) == 0) return value;
  const Type type = type_of(kinds);
  value.kinds = kinds;
  // A null that stands for a number is an int, so that it widens nothing.
  value.node = value.node->is_null()
                   ? builder.null(kinds == PJ_NUMBERS ? Type::Int : type)
                   : builder.at(operand.span)
                         .call(Op::Expect, {value.node},
                               {.option = kinds, .type = type, .text = operand.field});
  return value;
}

Node convert_number(Builder& builder, Node number, Type type) {
  Details details = conversion_to(type);
  details.infallible = type == Type::Double || number->type == Type::Int;
  return builder.call(Op::Convert, {number}, details);
}

Node read_text(Builder& builder, Node text, Type type, std::string_view field) {
  // Reading the cell itself, under its test for emptiness, shares the parse with match::text.
  if (text->op == Op::If && (*text)[1]->is_null() && (*text)[2]->op != Op::If) {
    return builder.choose((*text)[0], builder.null(), read_text(builder, (*text)[2], type, field));
  }
  switch (type) {
    case Type::Text:
      return text;
    case Type::Number:
      return require(builder, Op::ToNumber, text, "a number", field);
    case Type::Double:
      return convert_number(builder, read_text(builder, text, Type::Number, field), type);
    case Type::DateTime:
      return builder.call(Op::Convert,
                          {require(builder, Op::ToTimestamp, text, "a datetime", field)},
                          conversion_to(type));
    default:
      return builder.call(Op::Parse, {text}, {.option = bit_of(type), .type = type, .text = field});
  }
}

Node display(Builder& builder, Node value) {
  if (is_text(value->type)) return value;
  const bool is_integer = value->type == Type::Int || value->type == Type::Long;
  return builder.call(is_integer ? Op::ToText : Op::Display, {value});
}

Node convert(Builder& builder, const Operand& operand, Type type, std::string_view taker) {
  builder.at(operand.span);
  if (operand.form == Operand::Form::Cell) {
    return read_text(builder, cell_text(builder, operand.node), type, operand.field);
  }
  const pj_kinds own = kinds_of(type);
  const pj_kinds accepted = convertible_to(type);
  if ((operand.kinds & accepted) == 0) {
    refuse(operand.span,
           fmt::format("{} takes {}, not {}", taker, pj_describe_kinds(bit_of(type)).text,
                       describe(operand)),
           conversion_hint(operand.kinds, own));
  }
  const Operand value =
      accepted == own ? narrow(builder, operand, own)
                      : resolve_cell(builder, operand, (operand.kinds & own) != 0 ? own : accepted);
  builder.at(operand.span);
  if (value.kinds == PJ_NUMBERS && own == PJ_NUMBERS)
    return convert_number(builder, value.node, type);
  if (value.kinds == own) return value.node;
  if (value.kinds == PJ_TEXTS) return read_text(builder, value.node, type, operand.field);
  if (is_one_family(value.kinds)) return display(builder, value.node);
  Details details = conversion_to(type);
  details.text = operand.field;
  return builder.call(Op::Convert, {value.node}, details);
}

}  // namespace pj::expr
