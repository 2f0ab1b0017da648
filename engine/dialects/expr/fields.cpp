#include "engine/dialects/expr/fields.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/ir/access.hpp"

namespace pj::expr {
namespace {

// A hint splits no longer name, which keeps it cheap.
constexpr size_t longest_name_split = 200;

// "a - b" for the name a-b, if its parts are fields or numbers.
std::string as_subtraction(Builder& builder, Node row, std::string_view name) {
  if (name.size() > longest_name_split) return {};
  const auto is_value = [&](std::string_view part) {
    return !part.empty() && (part.find_first_not_of("0123456789.") == std::string_view::npos ||
                             find_field(builder, row, part) != nullptr);
  };
  std::string written;
  for (size_t at = 0; (at = name.find('-', at + 1)) != std::string_view::npos;) {
    if (!is_value(name.substr(0, at))) continue;
    written += fmt::format("{} - ", name.substr(0, at));
    name.remove_prefix(at + 1);
    if (is_value(name)) return written.append(name);
    at = 0;
  }
  return {};
}

std::string special_hint(Builder& builder, Node row, std::string_view name) {
  if (name == "null" || name == "NULL") return "test for null with property::exists('name')";
  if (name == "True" || name == "TRUE" || name == "False" || name == "FALSE") {
    return "write true and false in lower case";
  }
  const std::string subtraction = as_subtraction(builder, row, name);
  return subtraction.empty() ? "" : "a name may hold a '-': to subtract, write " + subtraction;
}

// A column of nanoseconds spans the years 1677 to 2262.
bool always_fits_datetime(Node moment) {
  constexpr int64_t nanoseconds_per_second = 1'000'000'000;
  return moment->type == Type::Timestamp && moment->field != nullptr &&
         moment->field->decoded().encoding.scale == nanoseconds_per_second;
}

}  // namespace

Operand read_field(Builder& builder, Node row, std::string_view name, Span span) {
  Node stored = find_field(builder.at(span), row, name);
  if (stored == nullptr) {
    const std::string hint = special_hint(builder, row, name);
    if (!hint.empty()) refuse_unknown_field(span, name, hint);
    stored = require_field(builder, row, name, span);
  }
  if (stored->type == Type::Cell) {
    const auto& declared = builder.options().cell_types;
    const auto found =
        std::ranges::find_if(declared, [&](const auto& cell) { return cell.first == name; });
    if (found == declared.end()) {
      return {.node = stored,
              .kinds = PJ_SCALARS,
              .span = span,
              .form = Operand::Form::Cell,
              .field = name};
    }
    stored = read_text(builder, cell_text(builder, stored), static_cast<Type>(found->second), name);
  }
  Node value = stored;
  if (stored->type == Type::Date || stored->type == Type::Timestamp) {
    value = builder.call(Op::Convert, {stored},
                         {.option = PJ_DATETIME,
                          .type = Type::DateTime,
                          .infallible = always_fits_datetime(stored)});
  }
  return {
      .node = value, .kinds = kinds_of(value->type), .span = span, .field = name, .stored = stored};
}

Node field_exists(Builder& builder, Node row, std::string_view name, Span span) {
  const Node value = find_field(builder, row, name);
  if (value == nullptr) {
    if (std::string hint = suggest_field(row, name); !hint.empty()) {
      warn(builder, "exists " + std::string(name), span,
           fmt::format("the input has no field {}, so this is false on every row", quote(name)),
           std::move(hint));
    }
    return builder.boolean(false);
  }
  return builder.negate(
      builder.is_null(value->type == Type::Cell ? cell_text(builder, value) : value));
}

}  // namespace pj::expr
