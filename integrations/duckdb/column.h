/* A DuckDB vector as an Arrow array: in place, except for the few types whose layouts differ. */
#ifndef PREDJIT_INTEGRATIONS_DUCKDB_COLUMN_H
#define PREDJIT_INTEGRATIONS_DUCKDB_COLUMN_H

#include "duckdb/api.h"
#include "sql/call.h"

enum { COLUMN_FORMAT_BYTES = 31 };

/* Equal bytes mean equal types. */
typedef struct column_type {
  char format[COLUMN_FORMAT_BYTES];
  bool json;
} column_type;

typedef struct column {
  column_type type;
  struct ArrowSchema schema;
  struct ArrowArray array;
  const void* buffers[3];
  void* converted;
  char** labels; /* of an enum */
  size_t label_count;
} column;

static inline predjit_text string_text(const duckdb_string_t* string) {
  const size_t size = string->value.inlined.length;
  return (predjit_text){size <= sizeof string->value.inlined.inlined ? string->value.inlined.inlined
                                                                     : string->value.pointer.ptr,
                        size};
}

/* Fills a zeroed column from the argument at `position`. Close it whether or not this succeeds. */
bool column_open(column* self, duckdb_data_chunk chunk, size_t position, sql_function function,
                 sql_failure* failure);
void column_close(column* self);

/* Arrow marks a live structure by its callback, though these own nothing. */
void release_borrowed_schema(struct ArrowSchema* schema);
void release_borrowed_array(struct ArrowArray* array);

#endif
