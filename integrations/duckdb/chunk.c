/* Answers one chunk of rows. It is cut into runs of rows with the same source and names, and each
 * run goes to its rule as a slice of one Arrow batch. Usually there is one run.
 *
 * DuckDB flattens a constant into a copy for each row before it calls. The copies are equal byte
 * for byte, so one memcmp of the vector with itself, shifted by a row, finds that case. */
#include "duckdb/chunk.h"

#include <stdlib.h>
#include <string.h>

#include "duckdb/column.h"

enum { MAX_CONSTANT_RULES = 64 };

/* The source, or a name. */
typedef struct key_column {
  const duckdb_string_t* strings;
  const uint64_t* validity;
  bool uniform;
} key_column;

typedef struct chunk {
  sql_function function;
  idx_t rows;
  size_t name_count;
  size_t value_count;
  duckdb_vector output;
  key_column* keys; /* the source, then the names */
  bool uniform;     /* all of them are */
  predjit_text* names;
  column* values;
  column_type* types;
  struct ArrowSchema** schemas;
  struct ArrowArray** arrays;
  uint8_t* mask;
  uint8_t* null_mask;
} chunk;

void workspace_clear(workspace* self) {
  sql_rules_clear(&self->constant);
  sql_rules_clear(&self->varying);
}

static predjit_text text_at(const key_column* key, idx_t row) {
  return string_text(&key->strings[row]);
}

static bool same_rows(const key_column* key, idx_t first, idx_t second) {
  const bool valid = bit_is_set(key->validity, first);
  if (valid != bit_is_set(key->validity, second)) return false;
  if (!valid) return true;
  const predjit_text a = text_at(key, first);
  const predjit_text b = text_at(key, second);
  return a.size == b.size && (a.data == b.data || memcmp(a.data, b.data, a.size) == 0);
}

static idx_t end_of_run(const chunk* self, idx_t begin) {
  if (self->uniform) return self->rows;
  for (idx_t row = begin + 1; row < self->rows; ++row) {
    for (size_t i = 0; i <= self->name_count; ++i) {
      if (!self->keys[i].uniform && !same_rows(&self->keys[i], begin, row)) return row;
    }
  }
  return self->rows;
}

/* False unless the argument is text. */
static bool open_key(key_column* key, duckdb_data_chunk input, size_t position, idx_t rows) {
  duckdb_vector vector = duckdb_data_chunk_get_vector(input, position);
  duckdb_logical_type type = duckdb_vector_get_column_type(vector);
  const bool is_text = duckdb_get_type_id(type) == DUCKDB_TYPE_VARCHAR;
  duckdb_destroy_logical_type(&type);
  if (!is_text) return false;
  key->strings = duckdb_vector_get_data(vector);
  key->validity = duckdb_vector_get_validity(vector);
  key->uniform = !key->validity &&
                 memcmp(key->strings, key->strings + 1, (rows - 1) * sizeof *key->strings) == 0;
  return true;
}

static bool allocate(chunk* self) {
  const size_t count = self->value_count + 1;
  self->keys = calloc(count, sizeof *self->keys);
  self->names = calloc(count, sizeof *self->names);
  self->values = calloc(count, sizeof *self->values);
  self->types = calloc(count, sizeof *self->types);
  self->schemas = calloc(count, sizeof *self->schemas);
  self->arrays = calloc(count, sizeof *self->arrays);
  self->mask = malloc((self->rows + 7) / 8);
  self->null_mask = malloc((self->rows + 7) / 8);
  return self->keys && self->names && self->values && self->types && self->schemas &&
         self->arrays && self->mask && self->null_mask;
}

static void close_chunk(chunk* self) {
  for (size_t i = 0; self->values && i < self->value_count; ++i) column_close(&self->values[i]);
  free(self->keys);
  free(self->names);
  free(self->values);
  free(self->types);
  free(self->schemas);
  free(self->arrays);
  free(self->mask);
  free(self->null_mask);
}

static bool open_chunk(chunk* self, duckdb_data_chunk input, sql_failure* failure) {
  const sql_function function = self->function;
  if (!allocate(self)) return sql_fail_for_memory(failure, function);
  if (!open_key(&self->keys[0], input, sql_source_position(function), self->rows)) {
    return sql_fail(failure, function, PREDJIT_INVALID_ARGUMENT, "the source must be text");
  }
  self->uniform = self->keys[0].uniform;
  for (size_t i = 0; i < self->name_count; ++i) {
    if (!open_key(&self->keys[i + 1], input, sql_name_position(i), self->rows)) {
      return sql_fail_for_name(failure, function, i);
    }
    self->uniform &= self->keys[i + 1].uniform;
  }
  for (size_t i = 0; i < self->value_count; ++i) {
    column* value = &self->values[i];
    if (!column_open(value, input, sql_value_position(function, i), function, failure)) {
      return false;
    }
    self->types[i] = value->type;
    self->schemas[i] = &value->schema;
    self->arrays[i] = &value->array;
  }
  return true;
}

static predjit_error* bind_columns(void* context, const predjit_predicate* predicate,
                                   const sql_key* key, predjit_evaluator** evaluator) {
  chunk* self = context;
  for (size_t i = 0; i < self->value_count; ++i) self->schemas[i]->name = sql_field_name(key, i);
  const struct ArrowSchema row = {.format = "+s",
                                  .n_children = (int64_t)self->value_count,
                                  .children = self->schemas,
                                  .release = release_borrowed_schema};
  return predjit_bind(predicate, sql_takes_names(key->function) ? &row : self->schemas[0],
                      evaluator);
}

static void write_null(const chunk* self, idx_t row) {
  duckdb_vector_ensure_validity_writable(self->output);
  duckdb_validity_set_row_invalid(duckdb_vector_get_validity(self->output), row);
}

/* Spreads bits to DuckDB's booleans, a byte each. */
static void write_booleans(const chunk* self, const uint8_t* bits, idx_t begin, idx_t rows) {
  uint8_t* booleans = (uint8_t*)duckdb_vector_get_data(self->output) + begin;
  idx_t row = 0;
  for (; row + 8 <= rows; row += 8) {
    /* Byte i keeps bit i of its copy, and the sum carries that to the byte's top. */
    const uint64_t kept =
        bits[row / 8] * UINT64_C(0x0101010101010101) & UINT64_C(0x8040201008040201);
    const uint64_t bytes =
        (kept + UINT64_C(0x7f7f7f7f7f7f7f7f)) >> 7 & UINT64_C(0x0101010101010101);
    memcpy(booleans + row, &bytes, sizeof bytes);
  }
  for (; row < rows; ++row) booleans[row] = bit_is_set(bits, row);
}

static predjit_text string_at(const struct ArrowArray* strings, idx_t row) {
  const int64_t* offsets = strings->buffers[1];
  return (predjit_text){(const char*)strings->buffers[2] + offsets[row],
                        (size_t)(offsets[row + 1] - offsets[row])};
}

static bool is_word(predjit_text text, const char* word) {
  return text.size == strlen(word) && memcmp(text.data, word, text.size) == 0;
}

/* Writes a computed column: booleans, or JSON, which is capture's object or a value of expr whose
 * type differs by row. */
static bool write_values(const chunk* self, const char* format, const struct ArrowArray* values,
                         idx_t begin, sql_failure* failure) {
  const idx_t rows = (idx_t)values->length;
  const bool booleans = strcmp(format, "b") == 0;
  if (booleans) write_booleans(self, values->buffers[1], begin, rows);
  if (booleans && values->null_count == 0) return true;
  for (idx_t row = 0; row < rows; ++row) {
    if (values->n_buffers == 0 || !bit_is_set(values->buffers[0], row)) {
      write_null(self, begin + row);
    } else if (self->function == SQL_CAPTURE) {
      const predjit_text json = string_at(values, row);
      duckdb_vector_assign_string_element_len(self->output, begin + row, json.data, json.size);
    } else if (!booleans) {
      const uint8_t truth = is_word(string_at(values, row), "true");
      if (!truth && !is_word(string_at(values, row), "false")) {
        return sql_fail_for_condition(failure);
      }
      write_booleans(self, &truth, begin + row, 1);
    }
  }
  return true;
}

static bool evaluate(chunk* self, predjit_evaluator* evaluator, idx_t begin, idx_t rows,
                     sql_failure* failure) {
  const sql_function function = self->function;
  const void* no_validity = NULL;
  struct ArrowArray batch = {.n_buffers = 1,
                             .buffers = &no_validity,
                             .n_children = (int64_t)self->value_count,
                             .children = self->arrays,
                             .release = release_borrowed_array};
  if (!sql_takes_names(function)) batch = *self->arrays[0];
  batch.offset = (int64_t)begin;
  batch.length = (int64_t)rows;

  if (function == SQL_SQL) {
    predjit_error* error = predjit_masks(evaluator, &batch, NULL, self->mask, self->null_mask);
    if (error) return sql_fail_with(failure, function, error);
    write_booleans(self, self->mask, begin, rows);
    for (idx_t row = 0; row < rows; ++row) {
      if (self->null_mask[row / 8] == 0) row |= 7;
      if (bit_is_set(self->null_mask, row)) write_null(self, begin + row);
    }
    return true;
  }
  if (function != SQL_CAPTURE && function != SQL_EXPR) {
    predjit_error* error = predjit_mask(evaluator, &batch, NULL, self->mask, NULL);
    if (!error) write_booleans(self, self->mask, begin, rows);
    return sql_check(failure, function, error);
  }
  struct ArrowSchema schema;
  struct ArrowArray values;
  if (!sql_check(failure, function, predjit_evaluate(evaluator, &batch, NULL, &schema, &values))) {
    return false;
  }
  const bool written = write_values(self, schema.format, &values, begin, failure);
  values.release(&values);
  schema.release(&schema);
  return written;
}

static bool answer_run(chunk* self, sql_rules* rules, idx_t begin, idx_t end,
                       sql_failure* failure) {
  for (size_t i = 0; i < self->name_count; ++i) {
    const key_column* name = &self->keys[i + 1];
    if (!bit_is_set(name->validity, begin)) return sql_fail_for_name(failure, self->function, i);
    self->names[i] = text_at(name, begin);
  }
  if (!bit_is_set(self->keys[0].validity, begin)) {
    for (idx_t row = begin; row < end; ++row) write_null(self, row);
    return true;
  }
  const sql_key key = {.function = self->function,
                       .source = text_at(&self->keys[0], begin),
                       .types = {(const char*)self->types, self->value_count * sizeof *self->types},
                       .names = self->names,
                       .name_count = self->name_count};
  const sql_rule* rule = sql_rules_find(rules, &key, (sql_binder){bind_columns, self}, failure);
  return rule && evaluate(self, rule->evaluator, begin, end - begin, failure);
}

bool answer_chunk(workspace* rules, sql_function function, duckdb_data_chunk input,
                  duckdb_vector output, sql_failure* failure) {
  const size_t argument_count = duckdb_data_chunk_get_column_count(input);
  if (!sql_check_argument_count(failure, function, argument_count)) return false;
  /* Closed on any way out, DuckDB's exceptions included. */
  __attribute__((cleanup(close_chunk))) chunk self = {
      .function = function,
      .rows = duckdb_data_chunk_get_size(input),
      .name_count = sql_name_count(function, argument_count),
      .value_count = sql_value_count(function, argument_count),
      .output = output};
  if (self.rows == 0) return true;
  if (!open_chunk(&self, input, failure)) return false;
  if (rules->constant.rule_count > MAX_CONSTANT_RULES) sql_rules_clear(&rules->constant);
  for (idx_t begin = 0, end = 0; begin < self.rows; begin = end) {
    end = end_of_run(&self, begin);
    if (!answer_run(&self, self.uniform ? &rules->constant : &rules->varying, begin, end,
                    failure)) {
      return false;
    }
  }
  return true;
}
