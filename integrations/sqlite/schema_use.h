#ifndef PREDJIT_INTEGRATIONS_SQLITE_SCHEMA_USE_H
#define PREDJIT_INTEGRATIONS_SQLITE_SCHEMA_USE_H

#include <sqlite3ext.h>
#include <stdbool.h>

/* True if a running statement that writes calls `function` for an index, a generated column or a
 * CHECK constraint, or if that cannot be ruled out. */
bool schema_may_be_calling(sqlite3* connection, const char* function);

#endif
