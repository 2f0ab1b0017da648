// Calls the runtime's operations as the interpreter does.
#pragma once

#include <initializer_list>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "runtime/core/operations.h"

namespace pj::testing {

inline pj_text span_of(std::string_view text) { return {text.data(), text.size()}; }
inline std::string_view view_of(pj_text text) { return {text.data, text.size}; }

inline pj_value text_value(std::string_view text) {
  return {.kind = PJ_TEXT, .as = {.text = span_of(text)}};
}
inline pj_value integer_value(int64_t integer, pj_kind kind = PJ_LONG) {
  return {.kind = kind, .as = {integer}};
}
inline pj_value real_value(double real) { return {.kind = PJ_DOUBLE, .as = {.real = real}}; }

struct Runtime : pj_context {
  Runtime() : pj_context{} { limits.string_bytes = 1000; }
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime() { pj_context_destroy(this); }

  // A row error is thrown.
  pj_value call(pj_function* function, std::initializer_list<pj_value> values, pj_site site = {}) {
    std::vector<const pj_value*> arguments;
    for (const pj_value& value : values) arguments.push_back(&value);
    site.argument_count = arguments.size();
    pj_value result;
    if (!function(this, &site, arguments.data(), &result)) throw std::runtime_error(error.message);
    return result;
  }

  bool holds(pj_function* function, std::initializer_list<pj_value> values, pj_site site = {}) {
    const pj_value result = call(function, values, site);
    if (result.kind != PJ_BOOLEAN) throw std::logic_error("the result is no boolean");
    return result.as.integer != 0;
  }
};

}  // namespace pj::testing
