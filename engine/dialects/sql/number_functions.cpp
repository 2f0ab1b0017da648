#include <algorithm>

#include "engine/dialects/sql/arithmetic.hpp"
#include "engine/dialects/sql/comparison.hpp"
#include "engine/dialects/sql/functions.hpp"

namespace pj::sql {
namespace {

Operand number_of(const Call& call) {
  return as_number(call.builder, call.arguments[0], call.name);
}

bool is_real(const Operand& number) {
  return number.kind == Kind::Float || number.kind == Kind::Double;
}

Node is_beyond_zero(Builder& builder, const Operand& number, pj_relation side) {
  return builder.compare(number.node, side, builder.integer(0));
}

Operand absolute(const Call& call) {
  Builder& builder = call.builder;
  const Operand number = number_of(call);
  if (is_real(number)) return call.gives(number.with(builder.call(Op::Abs, {number.node})));
  const Node negated = negate(builder, number, call.span).node;
  return call.gives(
      number.with(builder.choose(is_beyond_zero(builder, number, PJ_LESS), negated, number.node)));
}

Operand sign(const Call& call) {
  Builder& builder = call.builder;
  const Operand number = number_of(call);
  Node result = builder.choose(builder.is_null(number.node), builder.null(Type::Int),
                               builder.integer(0, Type::Int));
  result = builder.choose(is_beyond_zero(builder, number, PJ_LESS), builder.integer(-1, Type::Int),
                          result);
  return call.gives(Kind::Int, builder.choose(is_beyond_zero(builder, number, PJ_GREATER),
                                              builder.integer(1, Type::Int), result));
}

Operand rounded(const Call& call) {
  Builder& builder = call.builder;
  Operand number = number_of(call);
  const auto rounding = static_cast<pj_rounding>(call.option);
  const Node digits = call.arguments.size() > 1 ? call.integer(1) : builder.integer(0);
  if (is_real(number) && rounding != PJ_HALF_AWAY)
    return call.gives(
        number.with(builder.call(rounding == PJ_FLOOR ? Op::Floor : Op::Ceiling, {number.node})));
  if (number.kind == Kind::Null) return null_after(builder, call.arguments, call.span);
  const bool is_known = digits->is_constant() && !digits->is_null();
  const int64_t places = is_known ? digits->site.constant.as.integer : -1;
  if (number.kind <= Kind::Decimal) {
    number.kind = is_known || number.scale == 0 ? Kind::Decimal : Kind::Number;
    number.scale = static_cast<int>(std::clamp<int64_t>(places, 0, number.scale));
  }
  const Type type = is_real(number)                ? Type::Double
                    : number.kind == Kind::Decimal ? Type::Decimal
                                                   : Type::Number;
  const Node result = builder.call(Op::RoundTo, {number.node, digits},
                                   {.option = rounding, .type = type, .infallible = places >= 0});
  return call.gives(number.with(
      number.kind == Kind::Float ? builder.call(Op::ToReal, {result}, {.option = 1}) : result));
}

Operand of_reals(const Call& call) {
  std::vector<Node> reals;
  reals.reserve(call.arguments.size());
  for (size_t i = 0; i < call.arguments.size(); i++) reals.push_back(call.real(i));
  return call.gives(Kind::Double,
                    call.builder.call(static_cast<Op>(call.option), std::move(reals)));
}

Operand not_a_number(const Call& call) {
  return truth(is_nan(call.builder, call.real(0)), call.span);
}

constexpr Function table[] = {{"abs", 1, 1, absolute},
                              {"sign", 1, 1, sign},
                              {"round", 1, 2, rounded, PJ_HALF_AWAY},
                              {"floor", 1, 1, rounded, PJ_FLOOR},
                              {"ceil", 1, 1, rounded, PJ_CEILING},
                              {"ceiling", 1, 1, rounded, PJ_CEILING},
                              {"sqrt", 1, 1, of_reals, static_cast<int>(Op::SquareRoot)},
                              {"ln", 1, 1, of_reals, static_cast<int>(Op::Logarithm)},
                              {"power", 2, 2, of_reals, static_cast<int>(Op::Power)},
                              {"pow", 2, 2, of_reals, static_cast<int>(Op::Power)},
                              {"isnan", 1, 1, not_a_number}};

}  // namespace

std::span<const Function> number_functions() { return table; }

}  // namespace pj::sql
