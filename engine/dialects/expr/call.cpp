// What every call shares: finding the function, and checking and converting its arguments.
#include <fmt/core.h>

#include <algorithm>

#include "engine/dialects/expr/functions.hpp"
#include "engine/ir/attachments.hpp"

namespace pj::expr {
namespace {

std::string hint_for_unknown(std::string_view name, const Options& options) {
  if (name == "NOT" || name == "Not" || name == "IF" || name == "If") {
    return "write 'not' and 'if' in lower case";
  }
  std::vector<std::string> names;
  for (const Function& function : builtin_functions()) names.push_back(function.name);
  for (const EmbedderFunction& function : options.functions) names.push_back(function.name);
  if (std::string nearest = suggest(name, names); !nearest.empty()) return nearest;

  // Failing that: the name under another prefix, else the names under this one.
  const size_t colon = name.rfind(':');
  const std::string_view prefix = name.substr(0, colon + 1);
  const std::string ending = fmt::format(":{}", name.substr(colon + 1));
  std::string elsewhere;
  std::string siblings;
  for (const std::string& known : names) {
    if (known.ends_with(ending)) elsewhere += (elsewhere.empty() ? "" : " or ") + quote(known);
    if (!prefix.empty() && known.starts_with(prefix)) {
      siblings += (siblings.empty() ? "" : ", ") + known.substr(prefix.size());
    }
  }
  if (!elsewhere.empty()) return fmt::format("did you mean {}?", elsewhere);
  if (!siblings.empty()) return fmt::format("{} has {}", prefix, siblings);
  return "a function is written with its prefix, as in string::trim(s)";
}

void convert_arguments(Call& call, const std::vector<Type>& parameters) {
  if (call.arguments.size() != parameters.size()) {
    std::string types;
    for (const Type type : parameters) {
      types += fmt::format("{}{}", types.empty() ? "" : ", ",
                           type == Type::Any ? "value" : name_of(type));
    }
    refuse(call.span,
           fmt::format("{} takes {} argument{}, not {}", call.name, parameters.size(),
                       parameters.size() == 1 ? "" : "s", call.arguments.size()),
           fmt::format("write {}({})", call.name, types));
  }
  for (size_t i = 0; i < parameters.size(); i++) {
    call.values.push_back(parameters[i] == Type::Any
                              ? nullptr
                              : convert(call.builder, call.arguments[i], parameters[i], call.name));
  }
  call.builder.at(call.span);
}

Operand call_embedder(Call& call, const EmbedderFunction& function) {
  std::vector<Type> parameters;
  parameters.reserve(function.parameters.size());
  for (const predjit_type type : function.parameters) parameters.push_back(static_cast<Type>(type));
  convert_arguments(call, parameters);
  return call.gives(call.builder.call(Op::Embedder, call.values,
                                      {.type = static_cast<Type>(function.result),
                                       .attachment = std::make_shared<EmbedderCall>(function),
                                       .infallible = !function.can_fail}));
}

}  // namespace

std::string_view Call::constant(size_t index) const {
  const Node value = values[index];
  const Span at = arguments[index].span;
  if (value->op == Op::Fail) refuse_failure(at, value);
  if (!value->is_constant() || value->is_null()) {
    refuse(at, fmt::format("{} needs a constant string here", name),
           "write it in single quotes; it may read no field, clock or system state");
  }
  return value->text();
}

Operand apply_function(Call call) {
  const Options& options = call.builder.options();
  const auto own = std::ranges::find(options.functions, call.name, &EmbedderFunction::name);
  if (own != options.functions.end()) return call_embedder(call, *own);
  const auto builtin = std::ranges::find(builtin_functions(), call.name, &Function::name);
  if (builtin == builtin_functions().end()) {
    refuse(call.name_span, "unknown function " + quote(call.name),
           hint_for_unknown(call.name, options));
  }
  call.function = &*builtin;
  convert_arguments(call, builtin->parameters);
  return builtin->emit(call);
}

}  // namespace pj::expr
