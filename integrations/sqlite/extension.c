/* The SQL functions in SQLite, a row at a time.
 *
 * A call's rule is the auxiliary data of its source, which SQLite keeps while that is constant.
 * Behind it, each run of a statement has a map of rules for sources that vary. SQLite may drop
 * either at any time; the next call then binds again. */
#include <sqlite3ext.h>
#include <stdlib.h>
#include <time.h>

#include "sql/rules.h"
#include "sqlite/schema_use.h"

SQLITE_EXTENSION_INIT1

#ifndef SQLITE_RESULT_SUBTYPE
#define SQLITE_RESULT_SUBTYPE 0x001000000 /* needed since 3.45, and ignored before */
#endif

enum {
  JSON_SUBTYPE = 'J',
  /* Auxiliary data at a negative position belongs to the whole statement, as the JSON functions'
   * cache does. Any number serves that no other extension uses. */
  STATEMENT_POSITION = -0x706a6974,
  /* SQLite allows 127 arguments unless it is built for more, and 1,000 since 3.48. */
  MAX_FIELDS = 500
};

typedef struct statement_run {
  sql_rules rules;
  int64_t now;
  bool may_use_now[SQL_FUNCTION_COUNT];
} statement_run;

static void free_run(void* run) {
  sql_rules_clear(&((statement_run*)run)->rules);
  free(run);
}

static void release_rule(void* rule) { sql_rule_release(rule); }

static statement_run* find_run(sqlite3_context* context) {
  statement_run* run = sqlite3_get_auxdata(context, STATEMENT_POSITION);
  if (run || !(run = calloc(1, sizeof *run))) return run;
  struct timespec clock;
  clock_gettime(CLOCK_REALTIME, &clock);
  run->now = (int64_t)clock.tv_sec * 1000000 + clock.tv_nsec / 1000;
  sqlite3_set_auxdata(context, STATEMENT_POSITION, run, free_run);
  return sqlite3_get_auxdata(context, STATEMENT_POSITION);
}

/* Its data is NULL if SQLite is out of memory. */
static inline predjit_text read_text(sqlite3_value* argument) {
  const char* data = (const char*)sqlite3_value_text(argument);
  return (predjit_text){data, (size_t)sqlite3_value_bytes(argument)};
}

__attribute__((always_inline)) static inline bool read_value(sql_function function,
                                                             sqlite3_value* argument,
                                                             predjit_value* value) {
  switch (sqlite3_value_type(argument)) {
    case SQLITE_TEXT: {
      const bool json = function == SQL_SHAPE || sqlite3_value_subtype(argument) == JSON_SUBTYPE;
      value->type = json ? PREDJIT_JSON : PREDJIT_STRING;
      value->as.text = read_text(argument);
      return value->as.text.data != NULL;
    }
    case SQLITE_BLOB: {
      const char* data = sqlite3_value_blob(argument);
      const size_t size = (size_t)sqlite3_value_bytes(argument);
      value->type = function == SQL_SHAPE ? PREDJIT_JSON : PREDJIT_STRING;
      value->as.text = (predjit_text){size ? data : "", size};
      return value->as.text.data != NULL;
    }
    case SQLITE_INTEGER:
      value->type = PREDJIT_LONG;
      value->as.integer = sqlite3_value_int64(argument);
      return true;
    case SQLITE_FLOAT:
      value->type = PREDJIT_DOUBLE;
      value->as.real = sqlite3_value_double(argument);
      return true;
    default:
      value->type = PREDJIT_NULL;
      return true;
  }
}

static predjit_error* bind_values(void* unused, const predjit_predicate* predicate,
                                  const sql_key* key, predjit_evaluator** evaluator) {
  (void)unused;
  predjit_field fields[MAX_FIELDS];
  for (size_t i = 0; i < sql_field_count(key); ++i) {
    fields[i] = (predjit_field){sql_field_name(key, i), PREDJIT_ANY};
  }
  return predjit_bind_row(predicate, fields, sql_field_count(key), evaluator);
}

/* On success `*rule` is NULL only for a null source. */
static bool find_rule(sqlite3_context* context, sql_key key, sqlite3_value* source, sql_rule** rule,
                      sql_failure* failure) {
  *rule = NULL;
  if (sqlite3_value_type(source) == SQLITE_NULL) return true;
  statement_run* run = find_run(context);
  key.source = read_text(source);
  if (!run || !key.source.data) return sql_fail_for_memory(failure, key.function);
  *rule = sql_rules_find(&run->rules, &key, (sql_binder){bind_values}, failure);
  if (!*rule) return false;
  sql_rule_retain(*rule);
  sqlite3_set_auxdata(context, (int)sql_source_position(key.function), *rule, release_rule);
  return true;
}

static bool set_now(sqlite3_context* context, const sql_rule* rule, sql_failure* failure) {
  const sql_function function = rule->key.function;
  statement_run* run = find_run(context);
  if (!run) return sql_fail_for_memory(failure, function);
  if (!run->may_use_now[function] &&
      schema_may_be_calling(sqlite3_context_db_handle(context), sql_function_name(function))) {
    return sql_fail(failure, function, PREDJIT_BAD_EXPRESSION,
                    "a source that depends on the time is not allowed in a statement that calls "
                    "this function for an index, a generated column or a CHECK constraint");
  }
  run->may_use_now[function] = true;
  predjit_set_now(rule->evaluator, run->now);
  return true;
}

static inline bool read_names(sql_function function, size_t argument_count,
                              sqlite3_value** arguments, predjit_text* names,
                              sql_failure* failure) {
  if (!sql_check_argument_count(failure, function, argument_count)) return false;
  if (sql_name_count(function, argument_count) > MAX_FIELDS) {
    return sql_fail(failure, function, PREDJIT_LIMIT_EXCEEDED, "more than %d fields", MAX_FIELDS);
  }
  for (size_t i = 0; i < sql_name_count(function, argument_count); ++i) {
    sqlite3_value* name = arguments[sql_name_position(i)];
    if (sqlite3_value_type(name) != SQLITE_TEXT) return sql_fail_for_name(failure, function, i);
    names[i] = read_text(name);
    if (!names[i].data) return sql_fail_for_memory(failure, function);
  }
  return true;
}

/* Inlined, so that each SQL function has only its own branches. */
__attribute__((always_inline)) static inline bool answer(sql_function function,
                                                         sqlite3_context* context, size_t count,
                                                         sqlite3_value** arguments,
                                                         sql_failure* failure) {
  predjit_text names[MAX_FIELDS];
  const bool named = sql_takes_names(function);
  if (named && !read_names(function, count, arguments, names, failure)) return false;

  const size_t source = sql_source_position(function);
  sql_rule* rule = sqlite3_get_auxdata(context, (int)source);
  if (!rule || (named && !sql_rule_has_names(rule, names))) {
    const sql_key key = {
        .function = function, .names = names, .name_count = sql_name_count(function, count)};
    if (!find_rule(context, key, arguments[source], &rule, failure)) return false;
    if (!rule) return true;
  }
  if (rule->uses_now && !set_now(context, rule, failure)) return false;

  predjit_value values[MAX_FIELDS];
  for (size_t i = 0; i < sql_value_count(function, count); ++i) {
    if (!read_value(function, arguments[sql_value_position(function, i)], &values[i])) {
      return sql_fail_for_memory(failure, function);
    }
  }
  predjit_value result;
  if (!sql_answer_row(failure, function, rule->evaluator, values, &result)) return false;
  if (result.type == PREDJIT_BOOLEAN) {
    sqlite3_result_int(context, (int)result.as.integer);
  } else if (result.type == PREDJIT_JSON) {
    sqlite3_result_text64(context, result.as.text.data, result.as.text.size, SQLITE_TRANSIENT,
                          SQLITE_UTF8);
    sqlite3_result_subtype(context, JSON_SUBTYPE);
  }
  return true;
}

static void report(sqlite3_context* context, const sql_failure* failure) {
  if (failure->code == PREDJIT_OUT_OF_MEMORY) {
    sqlite3_result_error_nomem(context);
  } else {
    sqlite3_result_error(context, failure->message, -1);
  }
}

#define DEFINE_CALL(name, function)                                                                \
  static void name(sqlite3_context* context, int count, sqlite3_value** arguments) {               \
    sql_failure failure;                                                                           \
    if (!answer(function, context, (size_t)count, arguments, &failure)) report(context, &failure); \
  }
DEFINE_CALL(call_text, SQL_TEXT)
DEFINE_CALL(call_shape, SQL_SHAPE)
DEFINE_CALL(call_capture, SQL_CAPTURE)
DEFINE_CALL(call_compare, SQL_COMPARE)
DEFINE_CALL(call_expr, SQL_EXPR)
DEFINE_CALL(call_sql, SQL_SQL)

/* SQLite derives this name from the file's. */
PREDJIT_API int sqlite3_predjitsqlite_init(sqlite3* connection, char** message,
                                           const sqlite3_api_routines* api) {
  (void)message;
  SQLITE_EXTENSION_INIT2(api);
  void (*const calls[SQL_FUNCTION_COUNT])(sqlite3_context*, int, sqlite3_value**) = {
      call_text, call_shape, call_capture, call_compare, call_expr, call_sql};
  for (sql_function function = 0; function < SQL_FUNCTION_COUNT; ++function) {
    const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS | SQLITE_SUBTYPE |
                      (function == SQL_CAPTURE ? SQLITE_RESULT_SUBTYPE : 0);
    const int status = sqlite3_create_function(connection, sql_function_name(function),
                                               sql_takes_names(function) ? -1 : 2, flags, NULL,
                                               calls[function], NULL, NULL);
    if (status != SQLITE_OK) return status;
  }
  return SQLITE_OK;
}
