/* The SQL functions in SQLite, a row at a time.
 *
 * What a call has prepared is the auxiliary data of its source, which SQLite keeps while that is
 * constant. Behind it, each connection has a map of rules for sources that vary. SQLite may drop
 * auxiliary data at any time; the next call then prepares it again. */
#include <sqlite3ext.h>
#include <stdlib.h>

#include "sqlite/connection.h"
#include "sqlite/jsonb.h"

SQLITE_EXTENSION_INIT1

#ifndef SQLITE_RESULT_SUBTYPE
#define SQLITE_RESULT_SUBTYPE 0x001000000 /* needed since 3.45, and ignored before */
#endif

enum {
  JSON_SUBTYPE = 'J',
  /* SQLite allows 127 arguments unless it is built for more, and 1,000 since 3.48. */
  MAX_FIELDS = 500
};

typedef struct prepared_call {
  sql_rule* rule;
  int64_t now;
  sqlite3_stmt* jsonb_decoder;
} prepared_call;

static void free_call(void* call) {
  prepared_call* self = call;
  sql_rule_release(self->rule);
  sqlite3_finalize(self->jsonb_decoder);
  free(self);
}

/* Its data is NULL if SQLite is out of memory. */
static inline predjit_text read_text(sqlite3_value* argument) {
  const char* data = (const char*)sqlite3_value_text(argument);
  return (predjit_text){data, (size_t)sqlite3_value_bytes(argument)};
}

__attribute__((always_inline)) static inline bool read_value(sql_function function,
                                                             sqlite3_value* argument,
                                                             predjit_value* value,
                                                             bool* has_blobs) {
  switch (sqlite3_value_type(argument)) {
    case SQLITE_TEXT: {
      const bool json = function == SQL_SHAPE || sqlite3_value_subtype(argument) == JSON_SUBTYPE;
      value->type = json ? PREDJIT_JSON : PREDJIT_STRING;
      value->as.text = read_text(argument);
      return value->as.text.data != NULL;
    }
    case SQLITE_BLOB: {
      *has_blobs = true;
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

static prepared_call* prepare_call(sqlite3_context* context, sql_key key, sqlite3_value* source,
                                   sql_failure* failure) {
  connection_state* state = sqlite3_user_data(context);
  key.source = read_text(source);
  prepared_call* call = key.source.data ? malloc(sizeof *call) : NULL;
  if (!call) {
    sql_fail_for_memory(failure, key.function);
    return NULL;
  }
  *call = (prepared_call){sql_rules_find(&state->rules, &key, (sql_binder){bind_values}, failure)};
  if (!call->rule || (call->rule->uses_now && !find_now(state, sqlite3_context_db_handle(context),
                                                        key.function, &call->now, failure))) {
    free(call);
    return NULL;
  }
  sql_rule_retain(call->rule);
  return call;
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

static inline bool give_answer(sql_function function, sqlite3_context* context,
                               const prepared_call* call, const predjit_value* values,
                               sql_failure* failure) {
  if (call->rule->uses_now) predjit_set_now(call->rule->evaluator, call->now);
  predjit_value result;
  if (!sql_answer_row(failure, function, call->rule->evaluator, values, &result)) return false;
  if (result.type == PREDJIT_BOOLEAN) {
    sqlite3_result_int(context, (int)result.as.integer);
  } else if (result.type == PREDJIT_JSON) {
    sqlite3_result_text64(context, result.as.text.data, result.as.text.size, SQLITE_TRANSIENT,
                          SQLITE_UTF8);
    sqlite3_result_subtype(context, JSON_SUBTYPE);
  }
  return true;
}

static bool answer_with_blobs(sql_function function, sqlite3_context* context, prepared_call* call,
                              size_t count, sqlite3_value** arguments, predjit_value* values,
                              sql_failure* failure) {
  sqlite3_value* decoded[MAX_FIELDS];
  size_t decoded_count = 0;
  int status = SQLITE_OK;
  for (size_t i = 0; i < sql_value_count(function, count) && status == SQLITE_OK; ++i) {
    sqlite3_value* argument = arguments[sql_value_position(function, i)];
    if (sqlite3_value_type(argument) != SQLITE_BLOB) continue;
    status = decode_jsonb(sqlite3_context_db_handle(context), argument, function == SQL_SHAPE,
                          &call->jsonb_decoder, &decoded[decoded_count]);
    if (!decoded[decoded_count]) continue;
    values[i] = (predjit_value){PREDJIT_JSON, {.text = read_text(decoded[decoded_count++])}};
    if (!values[i].as.text.data) status = SQLITE_NOMEM;
  }
  const bool answered = status == SQLITE_OK ? give_answer(function, context, call, values, failure)
                        : status == SQLITE_NOMEM
                            ? sql_fail_for_memory(failure, function)
                            : sql_fail(failure, function, PREDJIT_BAD_DATA, "cannot read JSONB: %s",
                                       sqlite3_errstr(status));
  while (decoded_count > 0) sqlite3_value_free(decoded[--decoded_count]);
  return answered;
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
  prepared_call* call = sqlite3_get_auxdata(context, (int)source);
  const bool is_new = !call || (named && !sql_rule_has_names(call->rule, names));
  if (is_new) {
    if (sqlite3_value_type(arguments[source]) == SQLITE_NULL) return true;
    const sql_key key = {
        .function = function, .names = names, .name_count = sql_name_count(function, count)};
    if (!(call = prepare_call(context, key, arguments[source], failure))) return false;
  }

  predjit_value values[MAX_FIELDS];
  bool has_blobs = false;
  bool answered = true;
  for (size_t i = 0; i < sql_value_count(function, count) && answered; ++i) {
    answered =
        read_value(function, arguments[sql_value_position(function, i)], &values[i], &has_blobs) ||
        sql_fail_for_memory(failure, function);
  }
  if (answered) {
    answered = has_blobs
                   ? answer_with_blobs(function, context, call, count, arguments, values, failure)
                   : give_answer(function, context, call, values, failure);
  }
  /* Last, since SQLite may free it at once. */
  if (is_new) sqlite3_set_auxdata(context, (int)source, call, free_call);
  return answered;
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
  connection_state* state = calloc(1, sizeof *state);
  if (!state) return SQLITE_NOMEM;
  state->references = 1;
  int status = SQLITE_OK;
  for (sql_function function = 0; function < SQL_FUNCTION_COUNT && status == SQLITE_OK;
       ++function) {
    const int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS | SQLITE_SUBTYPE |
                      (function == SQL_CAPTURE ? SQLITE_RESULT_SUBTYPE : 0);
    ++state->references;
    status = sqlite3_create_function_v2(connection, sql_function_name(function),
                                        sql_takes_names(function) ? -1 : 2, flags, state,
                                        calls[function], NULL, NULL, release_connection_state);
  }
  release_connection_state(state);
  return status;
}
