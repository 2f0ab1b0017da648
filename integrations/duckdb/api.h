/* DuckDB's stable C API v1.2.0, which DuckDB 2.0 still loads beside its own. */
#ifndef PREDJIT_INTEGRATIONS_DUCKDB_API_H
#define PREDJIT_INTEGRATIONS_DUCKDB_API_H

#define DUCKDB_EXTENSION_NAME predjit
#define DUCKDB_EXTENSION_API_VERSION_MAJOR 1
#define DUCKDB_EXTENSION_API_VERSION_MINOR 2
#define DUCKDB_EXTENSION_API_VERSION_PATCH 0
#include <duckdb_extension.h>

DUCKDB_EXTENSION_EXTERN

/* A validity mask is NULL if no row is null. On a little-endian machine it is an Arrow bitmap. */
static inline bool bit_is_set(const void* bitmap, idx_t row) {
  return !bitmap || ((const uint8_t*)bitmap)[row / 8] >> (row % 8) & 1;
}

#endif
