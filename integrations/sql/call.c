#include "sql/call.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char* const kNames[SQL_FUNCTION_COUNT] = {"predjit_text",    "predjit_shape",
                                                       "predjit_capture", "predjit_compare",
                                                       "predjit_expr",    "predjit_sql"};

const char* sql_function_name(sql_function function) { return kNames[function]; }

const char* sql_function_dialect(sql_function function) {
  return kNames[function] + strlen("predjit_");
}

/* Hosts refuse a message that ends inside a UTF-8 sequence. */
static void end_with_ellipsis(char* message) {
  static const char kEllipsis[] = "...";
  size_t end = SQL_MESSAGE_BYTES - sizeof kEllipsis;
  while (end > 0 && (message[end] & 0xC0) == 0x80) --end;
  memcpy(message + end, kEllipsis, sizeof kEllipsis);
}

bool sql_fail(sql_failure* failure, sql_function function, predjit_code code, const char* format,
              ...) {
  failure->code = code;
  int size = snprintf(failure->message, SQL_MESSAGE_BYTES, "%s: ", kNames[function]);
  va_list arguments;
  va_start(arguments, format);
  size += vsnprintf(failure->message + size, SQL_MESSAGE_BYTES - size, format, arguments);
  va_end(arguments);
  if (size >= SQL_MESSAGE_BYTES) end_with_ellipsis(failure->message);
  return false;
}

bool sql_fail_for_memory(sql_failure* failure, sql_function function) {
  return sql_fail(failure, function, PREDJIT_OUT_OF_MEMORY, "out of memory");
}

bool sql_fail_for_name(sql_failure* failure, sql_function function, size_t index) {
  return sql_fail(failure, function, PREDJIT_INVALID_ARGUMENT,
                  "argument %zu must be a field's name, as text", sql_name_position(index) + 1);
}

bool sql_fail_for_condition(sql_failure* failure) {
  return sql_fail(failure, SQL_EXPR, PREDJIT_BAD_EXPRESSION,
                  "the expression must be a condition: its value is not true or false");
}

bool sql_fail_with(sql_failure* failure, sql_function function, predjit_error* error) {
  /* The report of a row error gives a place in a batch, which means nothing in SQL. */
  const char* text =
      predjit_error_row(error) < 0 ? predjit_error_report(error) : predjit_error_message(error);
  sql_fail(failure, function, predjit_error_code(error), "%s", text);
  predjit_error_free(error);
  return false;
}

bool sql_check_argument_count(sql_failure* failure, sql_function function, size_t argument_count) {
  if (!sql_takes_names(function) || argument_count % 2 == 1) return true;
  return sql_fail(failure, function, PREDJIT_INVALID_ARGUMENT,
                  "expected a source, then a name and a value for each field");
}
