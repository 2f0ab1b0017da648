// predjit_options and predjit_limits, checked and owned.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "engine/base/cpu.hpp"
#include "engine/base/limits.hpp"
#include "predjit/predjit.h"
#include "runtime/core/context.h"
#include "runtime/timezone/timezone.h"

namespace pj {

struct EmbedderFunction {
  std::string name;
  predjit_type result = PREDJIT_NULL;
  std::vector<predjit_type> parameters;
  bool can_fail = false;
  decltype(predjit_function::call) call = nullptr;
  void* user_data = nullptr;
};

struct Options {
  std::string dialect = "text";
  std::string column;
  bool has_column = false;
  predjit_tier tier = PREDJIT_TIER_AUTO;
  Cpu cpu = host_cpu();
  uint64_t flags = 0;
  std::vector<std::pair<std::string, predjit_type>> cell_types;
  std::vector<EmbedderFunction> functions;
  predjit_limits limits = default_limits;
  int64_t zone = PJ_UTC;

  [[nodiscard]] bool has(predjit_flag flag) const { return (flags & flag) != 0; }
  // Its values are exact: decimals, times and intervals are kinds of their own.
  [[nodiscard]] bool is_sql() const { return dialect == "sql"; }
  [[nodiscard]] bool is_expr() const { return dialect == "expr"; }

  // That of the data.
  [[nodiscard]] pj_locale locale() const {
    return {.decimal_comma = has(PREDJIT_DECIMAL_COMMA),
            .grouped_digits = has(PREDJIT_GROUPED_DIGITS),
            .day_first = has(PREDJIT_DAY_FIRST),
            .month_first = has(PREDJIT_MONTH_FIRST)};
  }
};

// A pj_context that frees what it holds.
struct Context : pj_context {
  explicit Context(const Options& options);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() { pj_context_destroy(this); }
};

}  // namespace pj
