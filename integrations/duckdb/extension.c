/* Registers the SQL functions with DuckDB.
 *
 * Any of DuckDB's threads may call, and this API has no state for each thread. So each function
 * keeps a pool of workspaces, and a call borrows one. */
#include <pthread.h>
#include <stdlib.h>

#include "duckdb/chunk.h"

typedef struct pooled_workspace {
  workspace rules;
  struct pool* owner;
  struct pooled_workspace* next;
} pooled_workspace;

typedef struct pool {
  sql_function function;
  pthread_mutex_t mutex;
  pooled_workspace* idle;
} pool;

static pooled_workspace* borrow(pool* self) {
  pthread_mutex_lock(&self->mutex);
  pooled_workspace* borrowed = self->idle;
  if (borrowed) self->idle = borrowed->next;
  pthread_mutex_unlock(&self->mutex);
  if (!borrowed && (borrowed = calloc(1, sizeof *borrowed))) borrowed->owner = self;
  return borrowed;
}

static void give_back(pooled_workspace** borrowed) {
  if (!*borrowed) return;
  pool* owner = (*borrowed)->owner;
  pthread_mutex_lock(&owner->mutex);
  (*borrowed)->next = owner->idle;
  owner->idle = *borrowed;
  pthread_mutex_unlock(&owner->mutex);
}

static void free_pool(void* extra_info) {
  pool* self = extra_info;
  while (self->idle) {
    pooled_workspace* idle = self->idle;
    self->idle = idle->next;
    workspace_clear(&idle->rules);
    free(idle);
  }
  pthread_mutex_destroy(&self->mutex);
  free(self);
}

static void call(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
  pool* self = duckdb_scalar_function_get_extra_info(info);
  __attribute__((cleanup(give_back))) pooled_workspace* borrowed = borrow(self);
  sql_failure failure;
  const bool answered =
      borrowed ? answer_chunk(&borrowed->rules, self->function, input, output, &failure)
               : sql_fail_for_memory(&failure, self->function);
  if (!answered) duckdb_scalar_function_set_error(info, failure.message);
}

typedef struct types {
  duckdb_logical_type any;
  duckdb_logical_type boolean;
  duckdb_logical_type text;
  duckdb_logical_type json;
} types;

/* `value` is the type of the first argument, for the functions that take no names. */
static bool add_overload(duckdb_scalar_function_set set, sql_function function,
                         duckdb_logical_type value, const types* type) {
  pool* state = malloc(sizeof *state);
  if (!state) return false;
  *state = (pool){.function = function, .mutex = PTHREAD_MUTEX_INITIALIZER};

  duckdb_scalar_function overload = duckdb_create_scalar_function();
  duckdb_scalar_function_set_name(overload, sql_function_name(function));
  if (!sql_takes_names(function)) duckdb_scalar_function_add_parameter(overload, value);
  duckdb_scalar_function_add_parameter(overload, type->text);
  if (sql_takes_names(function)) duckdb_scalar_function_set_varargs(overload, type->any);
  duckdb_scalar_function_set_return_type(overload,
                                         function == SQL_CAPTURE ? type->json : type->boolean);
  /* A null value gets the dialect's answer, which need not be null. */
  duckdb_scalar_function_set_special_handling(overload);
  /* DuckDB applies any other function to a column's whole dictionary, entries that the query has
   * excluded too, and these can fail on a row. The last two may also read the clock. */
  if (function == SQL_SHAPE || function == SQL_CAPTURE || function == SQL_EXPR ||
      function == SQL_SQL) {
    duckdb_scalar_function_set_volatile(overload);
  }
  duckdb_scalar_function_set_extra_info(overload, state, free_pool);
  duckdb_scalar_function_set_function(overload, call);
  const bool added = duckdb_add_scalar_function_to_set(set, overload) == DuckDBSuccess;
  duckdb_destroy_scalar_function(&overload);
  return added;
}

static bool register_function(duckdb_connection connection, sql_function function,
                              const types* type) {
  duckdb_scalar_function_set set = duckdb_create_scalar_function_set(sql_function_name(function));
  /* DuckDB itself casts lists, structs and maps to JSON. */
  const bool added = function == SQL_SHAPE ? add_overload(set, function, type->text, type) &&
                                                 add_overload(set, function, type->json, type)
                                           : add_overload(set, function, type->any, type);
  const bool registered =
      added && duckdb_register_scalar_function_set(connection, set) == DuckDBSuccess;
  duckdb_destroy_scalar_function_set(&set);
  return registered;
}

DUCKDB_EXTENSION_ENTRYPOINT(duckdb_connection connection, duckdb_extension_info info,
                            struct duckdb_extension_access* access) {
  types type = {.any = duckdb_create_logical_type(DUCKDB_TYPE_ANY),
                .boolean = duckdb_create_logical_type(DUCKDB_TYPE_BOOLEAN),
                .text = duckdb_create_logical_type(DUCKDB_TYPE_VARCHAR),
                .json = duckdb_create_logical_type(DUCKDB_TYPE_VARCHAR)};
  duckdb_logical_type_set_alias(type.json, "JSON");
  bool registered = true;
  for (sql_function function = 0; registered && function < SQL_FUNCTION_COUNT; ++function) {
    registered = register_function(connection, function, &type);
  }
  duckdb_destroy_logical_type(&type.any);
  duckdb_destroy_logical_type(&type.boolean);
  duckdb_destroy_logical_type(&type.text);
  duckdb_destroy_logical_type(&type.json);
  if (!registered) access->set_error(info, "predjit could not register its functions");
  return registered;
}
