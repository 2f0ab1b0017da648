#include "sqlite/connection.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "sqlite/schema_use.h"

SQLITE_EXTENSION_INIT3

void release_connection_state(void* state) {
  connection_state* self = state;
  if (--self->references > 0) return;
  sql_rules_clear(&self->rules);
  free(self);
}

/* SQLite tells a function nothing of its statement, but it counts each statement's runs. The count
 * is reset here, since a new statement may well have the address and the count of an old one. */
static bool has_new_run(sqlite3* connection) {
  bool found = false;
  for (sqlite3_stmt* statement = sqlite3_next_stmt(connection, NULL); statement;
       statement = sqlite3_next_stmt(connection, statement)) {
    if (sqlite3_stmt_busy(statement))
      found |= sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_RUN, 1) > 0;
  }
  return found;
}

bool find_now(connection_state* state, sqlite3* connection, sql_function function, int64_t* now,
              sql_failure* failure) {
  if (has_new_run(connection) || state->now == 0) {
    struct timespec clock;
    clock_gettime(CLOCK_REALTIME, &clock);
    state->now = (int64_t)clock.tv_sec * 1000000 + clock.tv_nsec / 1000;
    memset(state->may_use_now, 0, sizeof state->may_use_now);
  }
  if (!state->may_use_now[function] &&
      schema_may_be_calling(connection, sql_function_name(function))) {
    return sql_fail(failure, function, PREDJIT_BAD_EXPRESSION,
                    "a source that depends on the time is not allowed in a statement that calls "
                    "this function for an index, a generated column or a CHECK constraint");
  }
  state->may_use_now[function] = true;
  *now = state->now;
  return true;
}
