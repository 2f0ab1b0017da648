#include "engine/dialects/dialect.hpp"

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

}  // namespace pj
