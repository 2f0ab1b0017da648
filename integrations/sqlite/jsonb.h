/* JSONB is SQLite's private format, so SQLite itself is asked to spell it out. */
#ifndef PREDJIT_INTEGRATIONS_SQLITE_JSONB_H
#define PREDJIT_INTEGRATIONS_SQLITE_JSONB_H

#include <sqlite3ext.h>
#include <stdbool.h>

/* Sets `*json` to the text of a blob that is JSONB, which the caller frees, or else to NULL. A
 * number or a string counts only if `takes_scalars`, since many a plain blob looks like one.
 * `*decoder` is prepared when it is first needed, and the caller finalizes it. Returns a status. */
int decode_jsonb(sqlite3* connection, sqlite3_value* blob, bool takes_scalars,
                 sqlite3_stmt** decoder, sqlite3_value** json);

#endif
