#include <array>
#include <new>

#include "engine/api/guard.hpp"
#include "runtime/core/context.h"

struct predjit_error {
  predjit_code code;
  std::string message;
  std::string report;
  predjit_span span{};
  int64_t row = -1;
  predjit_cause cause = PREDJIT_CAUSE_OTHER;
  std::array<std::string, 4> details{};  // by predjit_detail
};

namespace pj {
namespace {

// Needs no memory: its texts are short enough to be held in place.
predjit_error* out_of_memory() {
  static predjit_error error{PREDJIT_OUT_OF_MEMORY, "out of memory", "out of memory"};
  return &error;
}

predjit_error* as_value(const Error& error, std::string_view source) {
  return new predjit_error{error.code,
                           error.what(),
                           report(error, source),
                           error.span ? locate(*error.span, source) : predjit_span{},
                           error.row,
                           error.cause,
                           {error.hint, error.name, error.nearest_name, error.value}};
}

}  // namespace

void refuse_argument(const char* rule) { throw Error(PREDJIT_INVALID_ARGUMENT, rule); }

predjit_error* as_warning(const Error& warning, std::string_view source) noexcept {
  try {
    return as_value(warning, source);
  } catch (const std::bad_alloc&) {
    return out_of_memory();
  }
}

predjit_error* current_error(std::string_view source) noexcept {
  try {
    try {
      throw;
    } catch (const Error& error) {
      return as_value(error, source);
    } catch (const std::bad_alloc&) {
      return out_of_memory();
    } catch (const ScratchOverflow& error) {
      return as_value(Error(PREDJIT_LIMIT_EXCEEDED, error.what(), ScratchOverflow::cause), source);
    } catch (const std::length_error&) {
      return out_of_memory();
    } catch (const std::exception& error) {
      return new predjit_error{PREDJIT_INTERNAL_ERROR, error.what(), error.what()};
    } catch (...) {
      constexpr const char* cause = "a registered function threw an exception";
      return new predjit_error{PREDJIT_INTERNAL_ERROR, cause, cause};
    }
  } catch (const std::bad_alloc&) {
    return out_of_memory();
  }
}

}  // namespace pj

predjit_code predjit_error_code(const predjit_error* error) { return error->code; }
const char* predjit_error_message(const predjit_error* error) { return error->message.c_str(); }
const char* predjit_error_report(const predjit_error* error) { return error->report.c_str(); }
predjit_span predjit_error_span(const predjit_error* error) { return error->span; }
int64_t predjit_error_row(const predjit_error* error) { return error->row; }
predjit_cause predjit_error_cause(const predjit_error* error) { return error->cause; }

const char* predjit_error_detail(const predjit_error* error, predjit_detail detail) {
  return static_cast<size_t>(detail) < error->details.size() ? error->details[detail].c_str() : "";
}

void predjit_error_free(predjit_error* error) {
  if (error != pj::out_of_memory()) delete error;
}
