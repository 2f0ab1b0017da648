#include "sqlite/jsonb.h"

#include <stddef.h>
#include <stdint.h>

SQLITE_EXTENSION_INIT3

enum { FIRST_VERSION_WITH_JSONB = 3045000, ARRAY = 11, OBJECT = 12, LONGEST_SIZE_IN_PLACE = 11 };

/* The first byte has a type and a size, or the length of a size that follows it. */
static bool has_header(const uint8_t* bytes, size_t size, bool takes_scalars) {
  if (size == 0) return false;
  const int type = bytes[0] & 15;
  if (type > OBJECT || (type < ARRAY && !takes_scalars)) return false;
  uint64_t payload = bytes[0] >> 4;
  size_t header = 1;
  if (payload > LONGEST_SIZE_IN_PLACE) {
    header += (size_t)1 << (payload - LONGEST_SIZE_IN_PLACE - 1);
    payload = 0;
    for (size_t i = 1; i < header && i < size; ++i) payload = payload << 8 | bytes[i];
  }
  return header <= size && payload == size - header;
}

int decode_jsonb(sqlite3* connection, sqlite3_value* blob, bool takes_scalars,
                 sqlite3_stmt** decoder, sqlite3_value** json) {
  /* A few blobs are both JSONB and JSON text, and those stay text. */
  static const char query[] =
      "SELECT json(?1) WHERE json_valid(?1, 8) AND NOT json_valid(CAST(?1 AS TEXT))";
  *json = NULL;
  const uint8_t* bytes = sqlite3_value_blob(blob);
  const int size = sqlite3_value_bytes(blob);
  if (!has_header(bytes, (size_t)size, takes_scalars) ||
      sqlite3_libversion_number() < FIRST_VERSION_WITH_JSONB) {
    return SQLITE_OK;
  }
  int status = *decoder ? SQLITE_OK : sqlite3_prepare_v2(connection, query, -1, decoder, NULL);
  if (status == SQLITE_OK) status = sqlite3_bind_blob(*decoder, 1, bytes, size, SQLITE_STATIC);
  if (status != SQLITE_OK) return status;
  const bool is_jsonb = sqlite3_step(*decoder) == SQLITE_ROW;
  if (is_jsonb) *json = sqlite3_value_dup(sqlite3_column_value(*decoder, 0));
  status = sqlite3_reset(*decoder);
  sqlite3_clear_bindings(*decoder);
  return is_jsonb && !*json ? SQLITE_NOMEM : status;
}
