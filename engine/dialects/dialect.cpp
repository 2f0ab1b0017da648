#include "engine/dialects/dialect.hpp"
#include "engine/optimizer/optimizer.hpp"

#include <array>

namespace pj {

const Dialect& dialect_named(std::string_view name) {
  static constexpr std::array<Dialect, 6> dialects{{{"text", lower_text, true},
                                                    {"sql", lower_sql, false},
                                                    {"compare", lower_compare, false},
                                                    {"expr", lower_expr, false},
                                                    {"shape", lower_shape, false},
                                                    {"capture", lower_capture, true}}};
  std::string names;
  for (const Dialect& dialect : dialects) {
    if (dialect.name == name) return dialect;
    names += (names.empty() ? "" : ", ") + std::string(dialect.name);
  }
  throw Error(PREDJIT_INVALID_ARGUMENT,
              "unknown dialect " + quote(name) + "; the dialects are " + names);
}

Node lower_within(Builder& builder, std::string_view dialect, std::string_view source, Node subject,
                  const std::function<Span(std::optional<Span> inner)>& place) {
  std::vector<Warning>& warnings = builder.warnings.of_source;
  const size_t earlier = warnings.size();
  try {
    const Node verdict = dialect_named(dialect).lower(builder, source, subject).verdict;
    if (builder.is_trial) warn_of_tautologies(builder, verdict);
    for (size_t i = earlier; i < warnings.size(); i++)
      warnings[i].error.span = place(warnings[i].error.span);
    return verdict;
  } catch (Error& error) {
    error.span = place(error.span);
    throw;
  }
}

}  // namespace pj
