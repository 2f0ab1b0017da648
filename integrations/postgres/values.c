#include "postgres/values.h"

#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <utils/builtins.h>
#include <utils/date.h>
#include <utils/lsyscache.h>
#include <utils/timestamp.h>

enum {
  TICKS_PER_MICROSECOND = 10,
  NANOSECONDS_PER_MICROSECOND = 1000,
  DAYS_FROM_1970_TO_2000 = POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE
};
#define TICKS_AT_YEAR_10000 INT64_C(3155378976000000000)

/* SQL_ASCII declares no encoding, and predjit takes any bytes. */
static bool server_needs_conversion(void) {
  const int encoding = GetDatabaseEncoding();
  return encoding != PG_UTF8 && encoding != PG_SQL_ASCII;
}

/* Both conversions return their argument, which has no terminator, if they change nothing. */
static predjit_text converted(predjit_text text, const char* result) {
  return result == text.data ? text : (predjit_text){result, strlen(result)};
}

static predjit_text to_utf8(predjit_text text) {
  if (!server_needs_conversion()) return text;
  return converted(text, pg_server_to_any(text.data, (int)text.size, PG_UTF8));
}

predjit_text to_server_encoding(predjit_text utf8) {
  if (!server_needs_conversion()) return utf8;
  return converted(utf8, pg_any_to_server(utf8.data, (int)utf8.size, PG_UTF8));
}

int64 unix_microseconds(int64 timestamp) {
  return timestamp + DAYS_FROM_1970_TO_2000 * USECS_PER_DAY;
}

static predjit_text bytes_of(Datum datum) {
  struct varlena* stored = (struct varlena*)DatumGetPointer(datum);
  if (unlikely(VARATT_IS_COMPRESSED(stored) || VARATT_IS_EXTERNAL(stored))) {
    stored = pg_detoast_datum_packed(stored);
  }
  return (predjit_text){VARDATA_ANY(stored), VARSIZE_ANY_EXHDR(stored)};
}

static predjit_text string_to_utf8(const char* string) {
  return to_utf8((predjit_text){string, strlen(string)});
}

#define READER(name)                                                            \
  static void name(const value_reader* self pg_attribute_unused(), Datum datum, \
                   predjit_value* value)

READER(read_boolean) { value->as.integer = DatumGetBool(datum); }
READER(read_int2) { value->as.integer = DatumGetInt16(datum); }
READER(read_int4) { value->as.integer = DatumGetInt32(datum); }
READER(read_int8) { value->as.integer = DatumGetInt64(datum); }
READER(read_float4) { value->as.real = DatumGetFloat4(datum); }
READER(read_float8) { value->as.real = DatumGetFloat8(datum); }
READER(read_bytes) { value->as.text = bytes_of(datum); }
READER(read_text) { value->as.text = to_utf8(bytes_of(datum)); }
READER(read_output) { value->as.text = string_to_utf8(OutputFunctionCall(self->output, datum)); }
READER(read_literal) { value->as.text = string_to_utf8(DatumGetCString(datum)); }
READER(read_array) { read_text(self, DirectFunctionCall1(array_to_json, datum), value); }
READER(read_record) { read_text(self, DirectFunctionCall1(row_to_json, datum), value); }

/* Without its padding, as a cast to text gives it. */
READER(read_padded_text) {
  predjit_text text = bytes_of(datum);
  while (text.size > 0 && text.data[text.size - 1] == ' ') --text.size;
  value->as.text = to_utf8(text);
}

READER(read_numeric) {
  const char* digits = DatumGetCString(DirectFunctionCall1(numeric_out, datum));
  const size_t size = strlen(digits);
  /* NaN and the infinities end in a letter. */
  value->type = digits[size - 1] <= '9' ? PREDJIT_DECIMAL : PREDJIT_DOUBLE;
  value->as.text = (predjit_text){digits, size};
  if (value->type == PREDJIT_DOUBLE) value->as.real = strtod(digits, NULL);
}

static void require_in_range(bool in_range, const char* what) {
  if (in_range) return;
  ereport(ERROR, errcode(ERRCODE_DATETIME_FIELD_OVERFLOW), errmsg("predjit cannot read %s", what));
}

READER(read_date) {
  const DateADT date = DatumGetDateADT(datum);
  require_in_range(!DATE_NOT_FINITE(date), "an infinite date");
  value->as.integer = (int64)date + DAYS_FROM_1970_TO_2000;
}

READER(read_timestamp) {
  const int128 ticks =
      ((int128)DatumGetTimestamp(datum) + unix_microseconds(0)) * TICKS_PER_MICROSECOND +
      PREDJIT_TICKS_AT_UNIX_EPOCH;
  require_in_range(ticks >= 0 && ticks < TICKS_AT_YEAR_10000,
                   "a timestamp outside the years 1 to 9999");
  value->as.integer = (int64)ticks;
}

/* A month is 30 days, as in PostgreSQL's own comparisons. */
READER(read_interval) {
  const Interval* interval = DatumGetIntervalP(datum);
  const int128 days = (int128)interval->month * DAYS_PER_MONTH + interval->day;
  const int128 ticks = (days * USECS_PER_DAY + interval->time) * TICKS_PER_MICROSECOND;
  require_in_range(ticks >= PG_INT64_MIN && ticks <= PG_INT64_MAX,
                   "an interval of more than 29,000 years");
  value->as.integer = (int64)ticks;
}

static value_reader output_reader(predjit_type as, Oid type, MemoryContext context) {
  Oid function = InvalidOid;
  bool is_varlena = false;
  getTypeOutputInfo(type, &function, &is_varlena);
  FmgrInfo* output = MemoryContextAlloc(context, sizeof *output);
  fmgr_info_cxt(function, output, context);
  return (value_reader){as, read_output, output};
}

value_reader reader_for_type(Oid type, MemoryContext context) {
  type = getBaseType(type);
  switch (type) {
    case BOOLOID:
      return (value_reader){PREDJIT_BOOLEAN, read_boolean};
    case INT2OID:
      return (value_reader){PREDJIT_INT, read_int2};
    case INT4OID:
      return (value_reader){PREDJIT_INT, read_int4};
    case INT8OID:
      return (value_reader){PREDJIT_LONG, read_int8};
    case FLOAT4OID:
      return (value_reader){PREDJIT_FLOAT, read_float4};
    case FLOAT8OID:
      return (value_reader){PREDJIT_DOUBLE, read_float8};
    case NUMERICOID:
      return (value_reader){PREDJIT_ANY, read_numeric};
    case TEXTOID:
    case VARCHAROID:
      return (value_reader){PREDJIT_STRING, server_needs_conversion() ? read_text : read_bytes};
    case BPCHAROID:
      return (value_reader){PREDJIT_STRING, read_padded_text};
    case BYTEAOID:
      return (value_reader){PREDJIT_STRING, read_bytes};
    case UNKNOWNOID:
      return (value_reader){PREDJIT_STRING, read_literal};
    case DATEOID:
      return (value_reader){PREDJIT_DATE, read_date};
    case TIMESTAMPOID:
    case TIMESTAMPTZOID:
      return (value_reader){PREDJIT_DATETIME, read_timestamp};
    case INTERVALOID:
      return (value_reader){PREDJIT_TIMESPAN, read_interval};
    case JSONOID:
      return (value_reader){PREDJIT_JSON, read_text};
    case JSONBOID:
      return output_reader(PREDJIT_JSON, type, context);
    default:
      if (type_is_rowtype(type)) return (value_reader){PREDJIT_JSON, read_record};
      if (OidIsValid(get_element_type(type))) return (value_reader){PREDJIT_JSON, read_array};
      return output_reader(PREDJIT_STRING, type, context);
  }
}

READER(read_time) { value->as.integer = DatumGetTimeADT(datum) * NANOSECONDS_PER_MICROSECOND; }

READER(read_exact_timestamp) {
  const Timestamp time = DatumGetTimestamp(datum);
  require_in_range(!TIMESTAMP_NOT_FINITE(time), "an infinite timestamp");
  const int64 borrow = time % USECS_PER_SEC < 0 ? 1 : 0;
  value->as.timestamp = (predjit_timestamp){
      time / USECS_PER_SEC - borrow + (int64)DAYS_FROM_1970_TO_2000 * SECS_PER_DAY,
      (int32)(time % USECS_PER_SEC + borrow * USECS_PER_SEC) * NANOSECONDS_PER_MICROSECOND};
}

READER(read_exact_interval) {
  const Interval* interval = DatumGetIntervalP(datum);
  value->as.interval = (predjit_interval){interval->month, interval->day};
  require_in_range(!__builtin_mul_overflow(interval->time, NANOSECONDS_PER_MICROSECOND,
                                           &value->as.interval.nanoseconds),
                   "an interval whose hours pass 292 years");
}

value_reader exact_reader_for_type(Oid type, MemoryContext context) {
  switch (getBaseType(type)) {
    case BYTEAOID:
      return (value_reader){PREDJIT_BINARY, read_bytes};
    case TIMEOID:
      return (value_reader){PREDJIT_TIME, read_time};
    case TIMESTAMPOID:
      return (value_reader){PREDJIT_TIMESTAMP, read_exact_timestamp};
    case TIMESTAMPTZOID:
      return (value_reader){PREDJIT_TIMESTAMPTZ, read_exact_timestamp};
    case INTERVALOID:
      return (value_reader){PREDJIT_INTERVAL, read_exact_interval};
    default:
      return reader_for_type(type, context);
  }
}
