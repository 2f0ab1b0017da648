/* What the functions of one connection share. */
#ifndef PREDJIT_INTEGRATIONS_SQLITE_CONNECTION_H
#define PREDJIT_INTEGRATIONS_SQLITE_CONNECTION_H

#include <sqlite3ext.h>

#include "sql/rules.h"

typedef struct connection_state {
  size_t references; /* one for each function */
  sql_rules rules;
  /* Of the statement that began to run last. */
  int64_t now;
  bool may_use_now[SQL_FUNCTION_COUNT];
} connection_state;

void release_connection_state(void* state);

/* Sets `now` to the one moment of the running statement. Fails if the schema may be calling. */
bool find_now(connection_state* state, sqlite3* connection, sql_function function, int64_t* now,
              sql_failure* failure);

#endif
