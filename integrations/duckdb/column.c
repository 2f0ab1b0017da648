#include "duckdb/column.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Arrow's metadata: the number of pairs, then each key and value after its size. */
static const char kJsonExtension[] =
    "\x01\0\0\0"
    "\x14\0\0\0"
    "ARROW:extension:name"
    "\x0a\0\0\0"
    "arrow.json";

enum { UUID_TEXT_BYTES = 36, REMEMBERED_LABELS = 256, DAYS_PER_MONTH = 30 };
#define MICROSECONDS_PER_DAY INT64_C(86400000000)

void release_borrowed_schema(struct ArrowSchema* schema) { schema->release = NULL; }
void release_borrowed_array(struct ArrowArray* array) { array->release = NULL; }

/* NULL for a type that predjit cannot read. */
static const char* arrow_format(duckdb_type type, sql_function function) {
  if (function == SQL_SQL && type == DUCKDB_TYPE_INTERVAL) return "tin";
  if (function == SQL_SQL && type == DUCKDB_TYPE_BLOB) return "Z";
  static const char* const kFormats[] = {
      [DUCKDB_TYPE_SQLNULL] = "n",
      [DUCKDB_TYPE_BOOLEAN] = "b",
      [DUCKDB_TYPE_TINYINT] = "c",
      [DUCKDB_TYPE_SMALLINT] = "s",
      [DUCKDB_TYPE_INTEGER] = "i",
      [DUCKDB_TYPE_BIGINT] = "l",
      [DUCKDB_TYPE_HUGEINT] = "d:38,0",
      [DUCKDB_TYPE_UTINYINT] = "C",
      [DUCKDB_TYPE_USMALLINT] = "S",
      [DUCKDB_TYPE_UINTEGER] = "I",
      [DUCKDB_TYPE_UBIGINT] = "L",
      [DUCKDB_TYPE_FLOAT] = "f",
      [DUCKDB_TYPE_DOUBLE] = "g",
      [DUCKDB_TYPE_DECIMAL] = "d",
      [DUCKDB_TYPE_DATE] = "tdD",
      [DUCKDB_TYPE_TIME] = "ttu",
      [DUCKDB_TYPE_TIMESTAMP_S] = "tss:",
      [DUCKDB_TYPE_TIMESTAMP_MS] = "tsm:",
      [DUCKDB_TYPE_TIMESTAMP] = "tsu:",
      [DUCKDB_TYPE_TIMESTAMP_NS] = "tsn:",
      [DUCKDB_TYPE_TIMESTAMP_TZ] = "tsu:UTC",
      [DUCKDB_TYPE_INTERVAL] = "tDu",
      [DUCKDB_TYPE_VARCHAR] = PREDJIT_FORMAT_POINTER_VIEWS,
      [DUCKDB_TYPE_BLOB] = PREDJIT_FORMAT_POINTER_VIEWS,
      [DUCKDB_TYPE_ENUM] = PREDJIT_FORMAT_SPANS,
      [DUCKDB_TYPE_UUID] = PREDJIT_FORMAT_SPANS,
  };
  return (size_t)type < sizeof kFormats / sizeof *kFormats ? kFormats[type] : NULL;
}

/* Puts a zeroed buffer in the place of the vector's own. */
static void* replace_values(column* self, size_t bytes) {
  self->buffers[1] = self->converted = calloc(1, bytes);
  return self->converted;
}

static bool pack_booleans(column* self, const uint8_t* values, idx_t rows) {
  uint8_t* bits = replace_values(self, (rows + 7) / 8);
  if (!bits) return false;
  for (idx_t row = 0; row < rows; ++row) bits[row / 8] |= (values[row] & 1) << (row % 8);
  return true;
}

/* Arrow has no decimal of 16 bits. */
static bool describe_decimals(column* self, duckdb_logical_type type, const void* values,
                              idx_t rows) {
  const duckdb_type storage = duckdb_decimal_internal_type(type);
  const int bits = storage == DUCKDB_TYPE_HUGEINT ? 128 : storage == DUCKDB_TYPE_BIGINT ? 64 : 32;
  snprintf(self->type.format, COLUMN_FORMAT_BYTES, "d:%d,%d,%d", duckdb_decimal_width(type),
           duckdb_decimal_scale(type), bits);
  if (storage != DUCKDB_TYPE_SMALLINT) return true;
  int32_t* widened = replace_values(self, rows * sizeof *widened);
  if (!widened) return false;
  for (idx_t row = 0; row < rows; ++row) widened[row] = ((const int16_t*)values)[row];
  return true;
}

/* A month is 30 days, as in DuckDB's own comparisons. */
static bool sum_intervals(column* self, const duckdb_interval* values, idx_t rows) {
  int64_t* sums = replace_values(self, rows * sizeof *sums);
  if (!sums) return false;
  for (idx_t row = 0; row < rows; ++row) {
    const __int128 days = (__int128)values[row].months * DAYS_PER_MONTH + values[row].days;
    const __int128 sum = days * MICROSECONDS_PER_DAY + values[row].micros;
    sums[row] = sum > INT64_MAX ? INT64_MAX : sum < INT64_MIN ? INT64_MIN : (int64_t)sum;
  }
  return true;
}

/* Arrow has nanoseconds where DuckDB has microseconds, so what passes 292 years becomes days. */
static bool refine_intervals(column* self, const duckdb_interval* values, idx_t rows) {
  predjit_interval* refined = replace_values(self, rows * sizeof *refined);
  if (!refined) return false;
  for (idx_t row = 0; row < rows; ++row) {
    const duckdb_interval value = values[row];
    refined[row] = (predjit_interval){value.months, value.days};
    if (!__builtin_mul_overflow(value.micros, 1000, &refined[row].nanoseconds)) continue;
    const int64_t days = value.days + value.micros / MICROSECONDS_PER_DAY;
    refined[row].days = days > INT32_MAX ? INT32_MAX : days < INT32_MIN ? INT32_MIN : (int32_t)days;
    refined[row].nanoseconds = value.micros % MICROSECONDS_PER_DAY * 1000;
  }
  return true;
}

/* The layouts with pointers are for text, so bytes that are to stay binary are copied. */
static bool join_blobs(column* self, const duckdb_string_t* values, idx_t rows) {
  size_t size = 0;
  for (idx_t row = 0; row < rows; ++row)
    size += bit_is_set(self->buffers[0], row) ? string_text(&values[row]).size : 0;
  int64_t* offsets = replace_values(self, (rows + 1) * sizeof *offsets + size);
  if (!offsets) return false;
  char* bytes = (char*)(offsets + rows + 1);
  for (idx_t row = 0; row < rows; ++row) {
    const predjit_text blob =
        bit_is_set(self->buffers[0], row) ? string_text(&values[row]) : (predjit_text){"", 0};
    memcpy(bytes + offsets[row], blob.data, blob.size);
    offsets[row + 1] = offsets[row] + (int64_t)blob.size;
  }
  self->buffers[2] = bytes;
  self->array.n_buffers = 3;
  return true;
}

static bool spell_uuids(column* self, const duckdb_hugeint* values, idx_t rows) {
  predjit_text* spans = replace_values(self, rows * (sizeof *spans + UUID_TEXT_BYTES));
  if (!spans) return false;
  char* text = (char*)(spans + rows);
  for (idx_t row = 0; row < rows; ++row) {
    spans[row] = (predjit_text){text, UUID_TEXT_BYTES};
    /* DuckDB flips the top bit, so that UUIDs sort as signed numbers. */
    const uint64_t halves[2] = {(uint64_t)values[row].upper ^ (UINT64_C(1) << 63),
                                values[row].lower};
    for (int digit = 0; digit < 32; ++digit) {
      if (digit == 8 || digit == 12 || digit == 16 || digit == 20) *text++ = '-';
      *text++ = "0123456789abcdef"[halves[digit / 16] >> (60 - 4 * (digit % 16)) & 15];
    }
  }
  return true;
}

/* DuckDB copies a label on each request, and an enum may have millions, so only those in use are
 * asked for, through a small table of recent ones. */
static bool spell_enums(column* self, duckdb_logical_type type, const void* codes, idx_t rows) {
  predjit_text* spans = replace_values(self, rows * sizeof *spans);
  self->labels = malloc(rows * sizeof *self->labels);
  if (!spans || !self->labels) return false;
  struct {
    uint32_t code;
    predjit_text label;
  } recent[REMEMBERED_LABELS] = {0};
  const duckdb_type storage = duckdb_enum_internal_type(type);
  for (idx_t row = 0; row < rows; ++row) {
    if (!bit_is_set(self->buffers[0], row)) continue;
    const uint32_t code = storage == DUCKDB_TYPE_UTINYINT    ? ((const uint8_t*)codes)[row]
                          : storage == DUCKDB_TYPE_USMALLINT ? ((const uint16_t*)codes)[row]
                                                             : ((const uint32_t*)codes)[row];
    const size_t slot = code % REMEMBERED_LABELS;
    if (!recent[slot].label.data || recent[slot].code != code) {
      char* label = duckdb_enum_dictionary_value(type, code);
      if (!label) return false;
      self->labels[self->label_count++] = label;
      recent[slot].code = code;
      recent[slot].label = (predjit_text){label, strlen(label)};
    }
    spans[row] = recent[slot].label;
  }
  return true;
}

/* False if memory runs out. */
static bool convert(column* self, duckdb_logical_type type, idx_t rows, sql_function function) {
  const void* values = self->buffers[1];
  switch (duckdb_get_type_id(type)) {
    case DUCKDB_TYPE_BOOLEAN:
      return pack_booleans(self, values, rows);
    case DUCKDB_TYPE_DECIMAL:
      return describe_decimals(self, type, values, rows);
    case DUCKDB_TYPE_INTERVAL:
      return (function == SQL_SQL ? refine_intervals : sum_intervals)(self, values, rows);
    case DUCKDB_TYPE_BLOB:
      return function != SQL_SQL || join_blobs(self, values, rows);
    case DUCKDB_TYPE_UUID:
      return spell_uuids(self, values, rows);
    case DUCKDB_TYPE_ENUM:
      return spell_enums(self, type, values, rows);
    default:
      return true;
  }
}

/* DuckDB writes an infinity as the greatest count, or as minus that. */
static bool has_infinite_time(const column* self, idx_t rows) {
  const bool is_date = strcmp(self->type.format, "tdD") == 0;
  if (!is_date && strncmp(self->type.format, "ts", 2) != 0) return false;
  const int64_t infinity = is_date ? INT32_MAX : INT64_MAX;
  for (idx_t row = 0; row < rows; ++row) {
    const int64_t count =
        is_date ? ((const int32_t*)self->buffers[1])[row] : ((const int64_t*)self->buffers[1])[row];
    if ((count == infinity || count == -infinity) && bit_is_set(self->buffers[0], row)) return true;
  }
  return false;
}

static bool is_json(duckdb_logical_type type) {
  char* alias = duckdb_logical_type_get_alias(type);
  const bool json = alias && strcmp(alias, "JSON") == 0;
  duckdb_free(alias);
  return json;
}

static bool describe(column* self, duckdb_vector vector, duckdb_logical_type type, idx_t rows,
                     sql_function function) {
  const duckdb_type id = duckdb_get_type_id(type);
  self->type.json = id == DUCKDB_TYPE_VARCHAR && (function == SQL_SHAPE || is_json(type));
  self->buffers[0] = duckdb_vector_get_validity(vector);
  self->buffers[1] = duckdb_vector_get_data(vector);
  self->schema = (struct ArrowSchema){.format = self->type.format,
                                      .metadata = self->type.json ? kJsonExtension : NULL,
                                      .flags = ARROW_FLAG_NULLABLE,
                                      .release = release_borrowed_schema};
  self->array = (struct ArrowArray){.length = (int64_t)rows,
                                    .null_count = self->buffers[0] ? -1 : 0,
                                    .n_buffers = id == DUCKDB_TYPE_SQLNULL ? 0 : 2,
                                    .buffers = self->buffers,
                                    .release = release_borrowed_array};
  return convert(self, type, rows, function);
}

bool column_open(column* self, duckdb_data_chunk chunk, size_t position, sql_function function,
                 sql_failure* failure) {
  duckdb_vector vector = duckdb_data_chunk_get_vector(chunk, position);
  duckdb_logical_type type = duckdb_vector_get_column_type(vector);
  bool opened = false;
  const char* format = arrow_format(duckdb_get_type_id(type), function);
  if (format) {
    snprintf(self->type.format, COLUMN_FORMAT_BYTES, "%s", format);
    opened = describe(self, vector, type, duckdb_data_chunk_get_size(chunk), function) ||
             sql_fail_for_memory(failure, function);
    if (opened && has_infinite_time(self, duckdb_data_chunk_get_size(chunk))) {
      opened = sql_fail(failure, function, PREDJIT_BAD_DATA,
                        "argument %zu has an infinite date or timestamp: pass CASE WHEN "
                        "isfinite(v) THEN v END instead",
                        position + 1);
    }
  } else {
    sql_fail(failure, function, PREDJIT_UNSUPPORTED_TYPE,
             "argument %zu has a type that predjit cannot read: cast it to VARCHAR, or to JSON if "
             "it is nested",
             position + 1);
  }
  duckdb_destroy_logical_type(&type);
  return opened;
}

void column_close(column* self) {
  for (size_t i = 0; i < self->label_count; ++i) duckdb_free(self->labels[i]);
  free(self->labels);
  free(self->converted);
}
