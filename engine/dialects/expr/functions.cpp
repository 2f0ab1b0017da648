// The built-in functions. Each is spelled in the operations that have vector code where it can be,
// and is a call of runtime/functions where it cannot.
#include "engine/dialects/expr/functions.hpp"

#include <fmt/core.h>

#include <array>

#include "engine/dialects/expr/fields.hpp"
#include "engine/dialects/expr/operators.hpp"
#include "engine/ir/conversions.hpp"
#include "engine/ir/pattern.hpp"

namespace pj::expr {
namespace {

using enum Type;

struct Unit {
  const char* name;
  int64_t ticks;
};

// Longest first.
constexpr std::array<Unit, 5> units{{{"days", PJ_TICKS_PER_DAY},
                                     {"hours", PJ_TICKS_PER_DAY / 24},
                                     {"minutes", PJ_TICKS_PER_DAY / 24 / 60},
                                     {"seconds", PJ_TICKS_PER_SECOND},
                                     {"milliseconds", PJ_TICKS_PER_SECOND / 1000}}};

// A long that is known to be small.
Operand gives_int(const Call& call, Node value) {
  return call.gives(
      call.builder.call(Op::Convert, {value}, {.option = PJ_INT, .type = Int, .infallible = true}));
}

Operand plain(const Call& call) {
  return call.gives(
      call.builder.call(call.function->op, call.values, {.option = call.function->option}));
}

// A constant datetime remembers the nanoseconds of its text, for comparisons.
Operand gives_converted(const Call& call, Node value) {
  Operand made = call.gives(value);
  const Node text = call.arguments[0].node;
  if (value->type == DateTime && is_value(value) && text->type == Text)
    made.exact = call.builder.call(Op::ToTimestamp, {text}, {.option = PJ_PADDED_DATE});
  return made;
}

Operand converted(const Call& call) { return gives_converted(call, call.values[0]); }

Operand displayed(const Call& call) {
  const Node value = call.values[0] != nullptr ? call.values[0]
                                               : resolve_cell(call.builder, call.arguments[0]).node;
  return call.gives(display(call.builder, value));
}

// A value that already has the type is not sent through its text, which would lose digits.
Operand parsed(const Call& call) {
  Builder& builder = call.builder;
  const auto type = static_cast<Type>(call.function->option);
  const Operand argument =
      resolve_cell(builder, call.arguments[0],
                   (call.arguments[0].kinds & PJ_TEXTS) != 0 ? pj_kinds{PJ_TEXTS} : all_kinds);
  const bool converts_alike = type == Boolean || type == Double || type == DateTime;
  if (argument.node->type == type || (converts_alike && (argument.kinds & kinds_of(type)) != 0)) {
    return call.gives(convert(builder, argument, type, call.name));
  }
  const Node text = convert(builder, argument, Text, call.name);
  return gives_converted(call,
                         read_text(builder.at(call.span), text, type, call.arguments[0].field));
}

Operand length(const Call& call) {
  return gives_int(call, call.builder.call(Op::Length, call.values));
}

// A value that is typed row by row is converted by Quotient itself.
Operand quotient(const Call& call) {
  std::array<Node, 2> integers{};
  for (size_t i = 0; i < integers.size(); i++) {
    const Operand& argument = call.arguments[i];
    const Type type = argument.is_open() ? Cell : argument.node->type;
    const bool stays = type == Int || type == Unsigned ||
                       (type == Any && (argument.kinds & (PJ_NUMBERS | PJ_TEXTS)) != 0);
    integers[i] = stays ? argument.node : convert(call.builder, argument, Long, call.name);
  }
  const Node value = calculate(call.builder.at(call.span), Op::Quotient, integers[0], integers[1]);
  return {.node = value, .kinds = PJ_NUMBERS, .span = call.span};
}

// A field of dates or timestamps is read as it lies, so its year may be outside 1 to 9999.
Operand date_part(const Call& call) {
  Builder& builder = call.builder;
  const Node stored = call.arguments[0].stored;
  const bool is_stored = stored != nullptr && stored->field != nullptr &&
                         (stored->type == Date || stored->type == Timestamp);
  const Node value = is_stored ? stored : call.values[0];
  Node moment = builder.call(Op::ToTimestamp, {value});
  // A datetime has forgotten whether it was written with a zone.
  if (builder.options().zone != PJ_UTC && (value->op == Op::Convert || value->op == Op::Parse)) {
    moment = builder.then(value,
                          builder.call(Op::ToTimestamp, {(*value)[0]}, {.option = PJ_PADDED_DATE}));
  }
  const Node part = builder.call(Op::DatePart, {in_chosen_zone(builder, moment)},
                                 {.option = call.function->option});
  // Only 64 bits of whole seconds reach a year that is no int.
  const bool can_overflow = is_stored && call.function->option == PJ_YEAR &&
                            stored->type == Timestamp &&
                            stored->field->decoded().encoding.scale == 1;
  return can_overflow ? call.gives(convert_number(builder, part, Int)) : gives_int(call, part);
}

Operand is_leap_year(const Call& call) {
  constexpr int february = 2;
  constexpr int long_february = 29;
  Builder& builder = call.builder;
  const Node days = builder.call(Op::DaysInMonth, {call.values[0], builder.integer(february, Int)});
  return call.gives(builder.compare(days, PJ_EQUAL, builder.integer(long_february)));
}

Operand timespan_part(const Call& call) {
  Builder& builder = call.builder;
  const auto index = static_cast<size_t>(call.function->option);
  Node ticks = builder.call(Op::Ticks, call.values);
  if (index > 0)
    ticks = calculate(builder, Op::Remainder, ticks, builder.integer(units[index - 1].ticks));
  return gives_int(call,
                   calculate(builder, Op::Quotient, ticks, builder.integer(units[index].ticks)));
}

Operand timespan_total(const Call& call) {
  Builder& builder = call.builder;
  return call.gives(calculate(builder, Op::Divide, builder.call(Op::Ticks, call.values),
                              builder.integer(call.function->option)));
}

Operand has_extension(const Call& call) {
  Builder& builder = call.builder;
  return call.gives(builder.compare(builder.call(Op::PathExtension, call.values), PJ_NOT_EQUAL,
                                    builder.text("")));
}

Node is_rooted(const Call& call) {
  return call.builder.match(call.values[0], PJ_AT_START, false, call.builder.text("/"));
}

Operand is_path_rooted(const Call& call) { return call.gives(is_rooted(call)); }

Operand path_root(const Call& call) {
  Builder& builder = call.builder;
  const Node root = builder.choose(is_rooted(call), builder.text("/"), builder.text(""));
  return call.gives(builder.choose(builder.is_null(call.values[0]), builder.null(Text), root));
}

Operand property_exists(const Call& call) {
  return call.gives(field_exists(call.builder, call.row, call.constant(0), call.span));
}

Operand property_value(const Call& call) {
  return read_field(call.builder, call.row, call.constant(0), call.span);
}

Operand match_regex(const Call& call) {
  const Node found =
      regex_search(call.builder, call.values[0], call.values[1], call.arguments[1].span);
  return {.node = found, .kinds = PJ_BOOLEANS, .span = call.span};
}

Operand read_system(const Call& call) {
  if (!call.builder.options().has(PREDJIT_ALLOW_SYSTEM)) {
    refuse(call.name_span, fmt::format("{} reads the system, which is not allowed", call.name),
           "the caller must allow it: --allow-system, or PREDJIT_ALLOW_SYSTEM");
  }
  return call.gives(call.builder.call(call.function->op, call.values, {.impure = true}));
}

Function runtime(std::string name, std::vector<Type> parameters, Op op, int64_t option = 0) {
  return {std::move(name), std::move(parameters), plain, option, op};
}

Function system(std::string name, Op op) { return {std::move(name), {Text}, read_system, 0, op}; }

std::vector<Function> list_functions() {
  std::vector<Function> all{
      {"convert::to-boolean", {Boolean}, converted},
      {"convert::to-datetime", {DateTime}, converted},
      {"convert::to-double", {Double}, converted},
      {"convert::to-int", {Int}, converted},
      {"convert::to-long", {Long}, converted},
      {"convert::to-string", {Any}, displayed},

      runtime("string::contains", {Text, Text}, Op::Match, PJ_ANYWHERE),
      runtime("string::starts-with", {Text, Text}, Op::Match, PJ_AT_START),
      runtime("string::ends-with", {Text, Text}, Op::Match, PJ_AT_END),
      {"string::get-length", {Text}, length},
      runtime("string::index-of", {Text, Text}, Op::IndexOf),
      runtime("string::last-index-of", {Text, Text}, Op::LastIndexOf),
      runtime("string::substring", {Text, Int, Int}, Op::Substring),
      runtime("string::replace", {Text, Text, Text}, Op::Replace),
      runtime("string::pad-left", {Text, Int, Text}, Op::Pad, PJ_AT_START),
      runtime("string::pad-right", {Text, Int, Text}, Op::Pad, PJ_AT_END),
      runtime("string::to-lower", {Text}, Op::Lowercase),
      runtime("string::to-upper", {Text}, Op::Uppercase),
      runtime("string::trim", {Text}, Op::Trim, PJ_WHOLE),
      runtime("string::trim-start", {Text}, Op::Trim, PJ_AT_START),
      runtime("string::trim-end", {Text}, Op::Trim, PJ_AT_END),

      runtime("math::abs", {Double}, Op::Abs),
      runtime("math::ceiling", {Double}, Op::Ceiling),
      runtime("math::floor", {Double}, Op::Floor),
      runtime("math::round", {Double}, Op::Round),
      {"math::div", {Any, Any}, quotient},

      runtime("datetime::now", {}, Op::Now),
      {"datetime::get-year", {DateTime}, date_part, PJ_YEAR},
      {"datetime::get-month", {DateTime}, date_part, PJ_MONTH},
      {"datetime::get-day", {DateTime}, date_part, PJ_DAY},
      {"datetime::get-hour", {DateTime}, date_part, PJ_HOUR},
      {"datetime::get-minute", {DateTime}, date_part, PJ_MINUTE},
      {"datetime::get-second", {DateTime}, date_part, PJ_SECOND},
      {"datetime::get-millisecond", {DateTime}, date_part, PJ_MILLISECOND},
      {"datetime::get-day-of-week", {DateTime}, date_part, PJ_WEEKDAY},
      {"datetime::get-day-of-year", {DateTime}, date_part, PJ_DAY_OF_YEAR},
      runtime("datetime::get-ticks", {DateTime}, Op::Ticks),
      runtime("datetime::get-days-in-month", {Int, Int}, Op::DaysInMonth),
      {"datetime::is-leap-year", {Int}, is_leap_year},

      runtime("timespan::from-ticks", {Long}, Op::FromTicks),
      runtime("timespan::get-ticks", {TimeSpan}, Op::Ticks),

      runtime("version::get-major", {Version}, Op::VersionPart, 0),
      runtime("version::get-minor", {Version}, Op::VersionPart, 1),
      runtime("version::get-build", {Version}, Op::VersionPart, 2),
      runtime("version::get-revision", {Version}, Op::VersionPart, 3),

      runtime("path::combine", {Text, Text}, Op::PathCombine),
      runtime("path::change-extension", {Text, Text}, Op::PathWithExtension),
      runtime("path::get-directory-name", {Text}, Op::PathDirectory),
      runtime("path::get-extension", {Text}, Op::PathExtension),
      runtime("path::get-file-name", {Text}, Op::PathName),
      runtime("path::get-file-name-without-extension", {Text}, Op::PathStem),
      {"path::get-path-root", {Text}, path_root},
      {"path::has-extension", {Text}, has_extension},
      {"path::is-path-rooted", {Text}, is_path_rooted},

      {"property::exists", {Text}, property_exists},
      {"property::get-value", {Text}, property_value},

      {"match::text", {Any, Text}, match_dialect},
      {"match::shape", {Any, Text}, match_dialect},
      {"match::capture", {Any, Text}, match_dialect},
      {"match::regex", {Text, Text}, match_regex},

      system("file::exists", Op::FileExists),
      system("file::get-length", Op::FileLength),
      system("file::get-last-write-time", Op::FileWriteTime),
      system("directory::exists", Op::DirectoryExists),
      system("environment::get-variable", Op::Variable),
      system("environment::variable-exists", Op::VariableExists),
  };
  for (const Type type : {Boolean, Int, Long, Double, DateTime, TimeSpan, Version}) {
    const std::string prefix(type == Boolean ? "bool" : name_of(type));
    all.push_back({prefix + "::parse", {Any}, parsed, static_cast<int64_t>(type)});
    all.push_back({prefix + "::to-string", {type}, displayed});
  }
  for (int64_t index = 0; const auto& [name, ticks] : units) {
    all.push_back(runtime(fmt::format("timespan::from-{}", name), {Double}, Op::FromUnits, ticks));
    all.push_back({fmt::format("timespan::get-{}", name), {TimeSpan}, timespan_part, index++});
    all.push_back({fmt::format("timespan::get-total-{}", name), {TimeSpan}, timespan_total, ticks});
  }
  return all;
}

}  // namespace

const std::vector<Function>& builtin_functions() {
  static const std::vector<Function> functions = list_functions();
  return functions;
}

}  // namespace pj::expr
