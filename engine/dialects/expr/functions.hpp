// The functions of the expr dialect: a table of signatures, each with the code that emits it.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/dialects/expr/operand.hpp"

namespace pj::expr {

struct Function;

// One use of a function.
struct Call {
  Builder& builder;
  Node row;
  std::string_view name;
  Span name_span;
  Span span;
  std::span<const Operand> arguments;
  const Function* function = nullptr;
  std::vector<Node> values;  // the converted arguments; null for a parameter of type Any

  // The value of an argument of type Text that must be known at compile time.
  [[nodiscard]] std::string_view constant(size_t index) const;
  [[nodiscard]] Operand gives(Node node) const { return operand_of(node, span); }
};

struct Function {
  std::string name;
  std::vector<Type> parameters;  // Any leaves the argument to `emit`
  Operand (*emit)(const Call& call);
  int64_t option = 0;
  Op op = Op::Constant;
};

const std::vector<Function>& builtin_functions();

// Finds the function, among the embedder's first, then checks, converts and emits.
Operand apply_function(Call call);

// match::text, match::shape and match::capture.
Operand match_dialect(const Call& call);

}  // namespace pj::expr
