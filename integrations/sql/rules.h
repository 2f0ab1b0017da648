/* Rules (evaluators with what they were made from), in a bounded map for one thread.
 *
 * The source of a SQL call may differ from row to row, and binding costs far more than testing a
 * row. A full map is simply emptied: the library's own cache keeps the compiled code. */
#ifndef PREDJIT_INTEGRATIONS_SQL_RULES_H
#define PREDJIT_INTEGRATIONS_SQL_RULES_H

#include "sql/call.h"

typedef struct sql_key {
  sql_function function;
  predjit_text source;
  predjit_text types; /* any spelling of the values' types, where one map sees several */
  const predjit_text* names;
  size_t name_count;
} sql_key;

typedef struct sql_rule {
  predjit_evaluator* evaluator;
  bool uses_now;
  size_t references;
  uint64_t hash;
  sql_key key; /* a copy, whose texts are terminated */
  predjit_text names[];
} sql_rule;

/* Binds a new rule's predicate to the host's values. */
typedef struct sql_binder {
  predjit_error* (*bind)(void* context, const predjit_predicate* predicate, const sql_key* key,
                         predjit_evaluator** evaluator);
  void* context;
} sql_binder;

/* All zero is an empty map. */
typedef struct sql_rules {
  sql_rule** slots;
  size_t slot_count;
  size_t rule_count;
  size_t key_bytes;
  sql_rule* last;
} sql_rules;

/* The rule for `key`, or NULL with a failure. It lives until the map's next call. */
sql_rule* sql_rules_find(sql_rules* rules, const sql_key* key, sql_binder binder,
                         sql_failure* failure);
void sql_rules_clear(sql_rules* rules);

/* Keeps a rule beyond its time in the map. */
static inline void sql_rule_retain(sql_rule* rule) { ++rule->references; }
void sql_rule_release(sql_rule* rule);

bool sql_rule_has_names(const sql_rule* rule, const predjit_text* names);

/* The name that the value at `index` is bound by; NULL for a bare value. */
static inline const char* sql_field_name(const sql_key* key, size_t index) {
  return sql_takes_names(key->function) ? key->names[index].data : NULL;
}

static inline size_t sql_field_count(const sql_key* key) {
  return sql_takes_names(key->function) ? key->name_count : 1;
}

#endif
