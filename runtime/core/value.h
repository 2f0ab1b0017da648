/* The one value type that the interpreter, generated code and runtime functions exchange. */
#ifndef PREDJIT_RUNTIME_CORE_VALUE_H
#define PREDJIT_RUNTIME_CORE_VALUE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define PJ_BEGIN_C extern "C" {
#define PJ_END_C }
#else
#define PJ_BEGIN_C
#define PJ_END_C
#endif

PJ_BEGIN_C

/* The kinds up to PJ_JSON_TEXT have the numbers and the payloads of predjit_type. */
typedef enum pj_kind {
  PJ_NULL,
  PJ_BOOLEAN,   /* integer: 0 or 1 */
  PJ_INT,       /* integer, within 32 bits */
  PJ_LONG,      /* integer */
  PJ_DOUBLE,    /* real */
  PJ_TEXT,      /* text */
  PJ_DATETIME,  /* integer: ticks since 0001-01-01 */
  PJ_TIMESPAN,  /* integer: ticks */
  PJ_VERSION,   /* version */
  PJ_DATE,      /* integer: days since 1970 */
  PJ_JSON_TEXT, /* text that is already JSON: a result, never an operand */
  PJ_UNSIGNED,  /* integer: the bits of a uint64 above INT64_MAX */
  PJ_TIMESTAMP, /* timestamp */
  PJ_DECIMAL,   /* units, and scale */
  PJ_TIME,      /* integer: nanoseconds since midnight */
  PJ_INTERVAL,  /* interval */
  PJ_ADDRESS,   /* address, and prefix */
  PJ_SEMVER,    /* pointer to a pj_semver in the row's scratch memory */
  PJ_LIST,      /* nested: a pj_column and a row */
  PJ_MAP,       /* nested: a pj_column (struct or map) and a row */
  PJ_JSON_LIST, /* nested: a parsed document and a place in it */
  PJ_JSON_MAP,  /* nested: a parsed document and a place in it */
  PJ_ROW        /* pointer to a pj_row */
} pj_kind;

typedef struct pj_text {
  const char* data;
  size_t size;
} pj_text;

typedef struct pj_timestamp {
  int64_t seconds;     /* since 1970, rounded down */
  int32_t nanoseconds; /* 0 to 999,999,999 */
  int32_t is_instant;  /* 1 for a time in UTC, and 0 for what a clock shows in no given zone */
} pj_timestamp;

/* Months and days are those of the calendar, so their length depends on what they are added to. */
typedef struct pj_interval {
  int32_t months;
  int32_t days;
  int64_t nanoseconds;
} pj_interval;

typedef __int128 pj_wide;
typedef pj_wide pj_stored_wide __attribute__((aligned(8)));

typedef struct pj_nested {
  const void* owner;
  int64_t position;
} pj_nested;

typedef struct pj_value {
  pj_kind kind;
  union {
    int32_t scale;  /* the digits after a decimal's point: 0 to 38 */
    int32_t prefix; /* the bits of an address that name its network, plus PJ_IPV6 if it is that */
  };
  union {
    int64_t integer;
    double real;
    pj_text text;
    int32_t version[4];
    pj_timestamp timestamp;
    pj_stored_wide units;
    pj_interval interval;
    uint8_t address[16];
    pj_nested nested;
    const void* pointer;
  } as;
} pj_value;

/* The fields of a row that came through the one-row interface. */
typedef struct pj_row {
  const pj_text* names;
  const pj_value* values;
  size_t count;
} pj_row;

enum {
  PJ_TICKS_PER_SECOND = 10000000,
  PJ_NANOSECONDS_PER_SECOND = 1000000000,
  PJ_NANOSECOND_DIGITS = 9,
  PJ_IPV6 = 256,
  PJ_SECONDS_PER_DAY = 86400,
  PJ_DAYS_BEFORE_UNIX_EPOCH = 719162 /* since 0001-01-01 */
};
#define PJ_NANOSECONDS_PER_DAY ((int64_t)PJ_NANOSECONDS_PER_SECOND * PJ_SECONDS_PER_DAY)
#define PJ_TICKS_PER_DAY ((int64_t)PJ_TICKS_PER_SECOND * PJ_SECONDS_PER_DAY)
#define PJ_TICKS_AT_UNIX_EPOCH (PJ_TICKS_PER_DAY * PJ_DAYS_BEFORE_UNIX_EPOCH)
#define PJ_LAST_TICK (PJ_TICKS_PER_DAY * 3652059 - 1) /* of 9999-12-31 */

/* Each setter returns true, so that a runtime function can end with `return pj_set_...`. */

static inline bool pj_set_null(pj_value* value) {
  value->kind = PJ_NULL;
  return true;
}

static inline bool pj_set_integer(pj_value* value, pj_kind kind, int64_t integer) {
  value->kind = kind;
  value->as.integer = integer;
  return true;
}

static inline bool pj_set_boolean(pj_value* value, bool truth) {
  return pj_set_integer(value, PJ_BOOLEAN, truth ? 1 : 0);
}

static inline bool pj_set_double(pj_value* value, double real) {
  value->kind = PJ_DOUBLE;
  value->as.real = real;
  return true;
}

static inline bool pj_set_text(pj_value* value, const char* data, size_t size) {
  value->kind = PJ_TEXT;
  value->as.text.data = data;
  value->as.text.size = size;
  return true;
}

static inline bool pj_set_timestamp(pj_value* value, pj_timestamp timestamp) {
  value->kind = PJ_TIMESTAMP;
  value->as.timestamp = timestamp;
  return true;
}

static inline bool pj_set_nested(pj_value* value, pj_kind kind, const void* owner,
                                 int64_t position) {
  value->kind = kind;
  value->as.nested.owner = owner;
  value->as.nested.position = position;
  return true;
}

PJ_END_C

#endif
