/* PostgreSQL's values as predjit's. Memory comes from the current context, which for a function
 * call lasts one row. */
#ifndef PREDJIT_INTEGRATIONS_POSTGRES_VALUES_H
#define PREDJIT_INTEGRATIONS_POSTGRES_VALUES_H

#include <postgres.h>

#include <fmgr.h>
#if PG_VERSION_NUM >= 160000
#include <varatt.h>
#endif

#include "predjit/predjit.h"

typedef struct value_reader {
  predjit_type type;
  /* `value` arrives with `type` as its type. */
  void (*read)(const struct value_reader* self, Datum datum, predjit_value* value);
  FmgrInfo* output; /* for a type that is read as its text */
} value_reader;

/* A reader for values of `type`, which lives as long as `context`. */
value_reader reader_for_type(Oid type, MemoryContext context);

/* The same, in the types that the sql dialect added. */
value_reader exact_reader_for_type(Oid type, MemoryContext context);

static inline void read_datum(const value_reader* reader, NullableDatum datum,
                              predjit_value* value) {
  value->type = datum.isnull ? PREDJIT_NULL : reader->type;
  if (!datum.isnull) reader->read(reader, datum.value, value);
}

predjit_text to_server_encoding(predjit_text utf8);

/* Microseconds since 1970 of a finite timestamp. */
int64 unix_microseconds(int64 timestamp);

#endif
