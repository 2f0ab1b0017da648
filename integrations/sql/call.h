/* What the six SQL functions are in every host: their names, arguments and failures.
 *
 *   predjit_text, predjit_shape, predjit_capture   (value, source)
 *   predjit_compare, predjit_expr, predjit_sql     (source, name, value, name, value, ...) */
#ifndef PREDJIT_INTEGRATIONS_SQL_CALL_H
#define PREDJIT_INTEGRATIONS_SQL_CALL_H

#include "predjit/predjit.h"

typedef enum sql_function {
  SQL_TEXT,
  SQL_SHAPE,
  SQL_CAPTURE,
  SQL_COMPARE,
  SQL_EXPR,
  SQL_SQL,
  SQL_FUNCTION_COUNT
} sql_function;

const char* sql_function_name(sql_function function);
const char* sql_function_dialect(sql_function function);

static inline bool sql_takes_names(sql_function function) { return function >= SQL_COMPARE; }

static inline size_t sql_name_count(sql_function function, size_t argument_count) {
  return sql_takes_names(function) ? argument_count / 2 : 0;
}

static inline size_t sql_value_count(sql_function function, size_t argument_count) {
  return sql_takes_names(function) ? argument_count / 2 : 1;
}

static inline size_t sql_source_position(sql_function function) {
  return sql_takes_names(function) ? 0 : 1;
}

static inline size_t sql_name_position(size_t index) { return 1 + 2 * index; }

static inline size_t sql_value_position(sql_function function, size_t index) {
  return sql_takes_names(function) ? 2 + 2 * index : 0;
}

enum { SQL_MESSAGE_BYTES = 2048 };

/* It owns no memory, so a host may leave by longjmp while it reports one. */
typedef struct sql_failure {
  predjit_code code;
  char message[SQL_MESSAGE_BYTES];
} sql_failure;

/* Each of these fills `failure` and returns false. */
__attribute__((format(printf, 4, 5))) bool sql_fail(sql_failure* failure, sql_function function,
                                                    predjit_code code, const char* format, ...);
bool sql_fail_for_memory(sql_failure* failure, sql_function function);
bool sql_fail_for_name(sql_failure* failure, sql_function function, size_t index);
bool sql_fail_for_condition(sql_failure* failure);
/* Frees `error`. */
bool sql_fail_with(sql_failure* failure, sql_function function, predjit_error* error);

static inline bool sql_check(sql_failure* failure, sql_function function, predjit_error* error) {
  return !error || sql_fail_with(failure, function, error);
}

bool sql_check_argument_count(sql_failure* failure, sql_function function, size_t argument_count);

/* The function's result for one row: a boolean, capture's JSON, or null. */
static inline bool sql_answer_row(sql_failure* failure, sql_function function,
                                  predjit_evaluator* evaluator, const predjit_value* values,
                                  predjit_value* result) {
  if (function == SQL_CAPTURE || function == SQL_EXPR) {
    if (!sql_check(failure, function, predjit_evaluate_row(evaluator, values, result)))
      return false;
    return function == SQL_CAPTURE || result->type == PREDJIT_BOOLEAN ||
           result->type == PREDJIT_NULL || sql_fail_for_condition(failure);
  }
  if (function == SQL_SQL) {
    if (!sql_check(failure, function, predjit_evaluate_row(evaluator, values, result)))
      return false;
    /* A number or a cell is a condition too, which SQLite's booleans need. */
    if (result->type == PREDJIT_BOOLEAN || result->type == PREDJIT_NULL) return true;
  }
  bool matched = false;
  predjit_error* error = predjit_match_row(evaluator, values, &matched);
  result->type = PREDJIT_BOOLEAN;
  result->as.integer = matched;
  return sql_check(failure, function, error);
}

#endif
