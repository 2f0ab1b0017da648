#include "tools/cli/advice/suggestions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tools/cli/query/query.hpp"

namespace pj::cli {
namespace {

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return text.find(part) != std::string_view::npos; });
}

}  // namespace

std::string suggest_dialect(const Test& test) {
  const std::string_view source = trimmed(test.source);
  const std::pair<const char*, bool> guesses[] = {
      {"compare", source.starts_with('$') &&
                      has_any(source, {" =", " !", " <", " >", " regex ", " is", " exists"})},
      {"shape", has_any(source.substr(0, 9), {"{'", "{ '", "matchAny", "matchAll"})},
      {"capture", has_any(source, {"<"}) && has_any(source, {":"}) && has_any(source, {">"}) &&
                      !has_any(source, {"::"})},
      {"sql",
       has_any(source, {" IN (", " in (", " LIKE ", " like '", " ILIKE ", " BETWEEN ", " IS N",
                        " is null", " is not null", " AND ", " OR ", " <> ", " = '"})},
      {"expr", has_any(source, {"=", "<", ">", "::"})}};
  for (const auto& [dialect, is_likely] : guesses) {
    if (!is_likely || test.dialect == dialect) continue;
    try {
      const predjit::Predicate other = compile({.source = test.source, .dialect = dialect}, {});
      if (other.fields().empty() &&
          (dialect == std::string_view("expr") || dialect == std::string_view("sql")))
        continue;
      if (dialect == std::string_view("sql"))
        return "the expression looks like SQL: use predjit where, or pass -d sql";
      return fmt::format("the expression looks like one of the {0} dialect: pass -d {0}", dialect);
    } catch (const predjit::Error&) {
      continue;
    }
  }
  return {};
}

}  // namespace pj::cli
