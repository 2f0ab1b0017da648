/* SQLite takes one flag for a function's determinism, but here that depends on the source. Its own
 * date functions are the same, and refuse 'now' when the schema calls them, by the opcode PureFunc.
 * An extension cannot see the opcode that calls it, so this reads the running programs' listings.
 */
#include "sqlite/schema_use.h"

#include <string.h>

SQLITE_EXTENSION_INIT3

enum { OPCODE_COLUMN = 1, FUNCTION_COLUMN = 5 };

static bool column_starts_with(sqlite3_stmt* listing, int column, const char* prefix) {
  const char* text = (const char*)sqlite3_column_text(listing, column);
  return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

/* A statement's text keeps the empty statements before it, which EXPLAIN does not take. */
static const char* after_empty_statements(const char* sql) {
  for (;;) {
    sql += strspn(sql, "; \t\n\f\r");
    const char* closer = strncmp(sql, "--", 2) == 0   ? "\n"
                         : strncmp(sql, "/*", 2) == 0 ? "*/"
                                                      : NULL;
    const char* end = closer ? strstr(sql + 2, closer) : NULL;
    if (!end) return sql;
    sql = end + strlen(closer);
  }
}

static bool may_call_for_schema(sqlite3* connection, sqlite3_stmt* statement,
                                const char* function) {
  const char* sql = sqlite3_sql(statement);
  if (!sql) return true;
  char* explain = sqlite3_mprintf("EXPLAIN %s", after_empty_statements(sql));
  sqlite3_stmt* listing = NULL;
  int status = explain ? sqlite3_prepare_v2(connection, explain, -1, &listing, NULL) : SQLITE_NOMEM;
  sqlite3_free(explain);
  if (status != SQLITE_OK) return true;
  while ((status = sqlite3_step(listing)) == SQLITE_ROW) {
    if (column_starts_with(listing, OPCODE_COLUMN, "PureFunc") &&
        column_starts_with(listing, FUNCTION_COLUMN, function)) {
      break;
    }
  }
  sqlite3_finalize(listing);
  return status != SQLITE_DONE;
}

bool schema_may_be_calling(sqlite3* connection, const char* function) {
  for (sqlite3_stmt* statement = sqlite3_next_stmt(connection, NULL); statement;
       statement = sqlite3_next_stmt(connection, statement)) {
    if (sqlite3_stmt_busy(statement) && !sqlite3_stmt_readonly(statement) &&
        may_call_for_schema(connection, statement, function)) {
      return true;
    }
  }
  return false;
}
