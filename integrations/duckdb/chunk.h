#ifndef PREDJIT_INTEGRATIONS_DUCKDB_CHUNK_H
#define PREDJIT_INTEGRATIONS_DUCKDB_CHUNK_H

#include "duckdb/api.h"
#include "sql/rules.h"

/* One thread's rules. The API tells nothing of statements, so they outlive them: hence the few
 * sources that fill whole vectors are kept apart, and do not pile up. */
typedef struct workspace {
  sql_rules constant;
  sql_rules varying;
} workspace;

void workspace_clear(workspace* self);

/* Writes the function's result for each row of `input`. */
bool answer_chunk(workspace* rules, sql_function function, duckdb_data_chunk input,
                  duckdb_vector output, sql_failure* failure);

#endif
