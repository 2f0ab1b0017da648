/* An open-addressing table, at most half full, from which nothing is removed singly. */
#include "sql/rules.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_SLOT_COUNT = 8, MAX_RULES = 4096, MAX_KEY_BYTES = 4 << 20 };

static bool same_text(predjit_text a, predjit_text b) {
  return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

bool sql_rule_has_names(const sql_rule* rule, const predjit_text* names) {
  for (size_t i = 0; i < rule->key.name_count; ++i) {
    if (!same_text(rule->names[i], names[i])) return false;
  }
  return true;
}

static bool has_key(const sql_rule* rule, const sql_key* key) {
  return rule->key.function == key->function && rule->key.name_count == key->name_count &&
         same_text(rule->key.source, key->source) && same_text(rule->key.types, key->types) &&
         sql_rule_has_names(rule, key->names);
}

/* FNV-1a. */
static uint64_t hash_text(uint64_t hash, predjit_text text) {
  for (size_t i = 0; i < text.size; ++i) {
    hash = (hash ^ (unsigned char)text.data[i]) * UINT64_C(0x100000001b3);
  }
  return hash;
}

static uint64_t hash_key(const sql_key* key) {
  uint64_t hash = hash_text(UINT64_C(0xcbf29ce484222325), key->source);
  for (size_t i = 0; i < key->name_count; ++i) hash = hash_text(hash, key->names[i]);
  return hash ^ (hash >> 32);
}

static size_t key_bytes(const sql_key* key) {
  size_t bytes = key->source.size + 1 + key->types.size + 1;
  for (size_t i = 0; i < key->name_count; ++i) bytes += key->names[i].size + 1;
  return bytes;
}

static predjit_text copy_text(char** space, predjit_text text) {
  char* copy = *space;
  if (text.size > 0) memcpy(copy, text.data, text.size);
  copy[text.size] = '\0';
  *space += text.size + 1;
  return (predjit_text){copy, text.size};
}

static sql_rule* allocate_rule(const sql_key* key) {
  sql_rule* rule = malloc(sizeof *rule + key->name_count * sizeof(predjit_text) + key_bytes(key));
  if (!rule) return NULL;
  *rule = (sql_rule){.references = 1, .key = *key};
  char* space = (char*)(rule->names + key->name_count);
  rule->key.source = copy_text(&space, key->source);
  rule->key.types = copy_text(&space, key->types);
  rule->key.names = rule->names;
  for (size_t i = 0; i < key->name_count; ++i) rule->names[i] = copy_text(&space, key->names[i]);
  return rule;
}

void sql_rule_release(sql_rule* rule) {
  if (--rule->references > 0) return;
  predjit_evaluator_free(rule->evaluator);
  free(rule);
}

static bool check_names(const sql_key* key, sql_failure* failure) {
  for (size_t i = 0; i < key->name_count; ++i) {
    if (strlen(key->names[i].data) != key->names[i].size) {
      return sql_fail_for_name(failure, key->function, i);
    }
    for (size_t earlier = 0; earlier < i; ++earlier) {
      if (same_text(key->names[earlier], key->names[i])) {
        return sql_fail(failure, key->function, PREDJIT_INVALID_ARGUMENT,
                        "the field '%s' is given twice", key->names[i].data);
      }
    }
  }
  return true;
}

/* DuckDB and PostgreSQL fix a function's type before they see its source. */
static bool check_condition(const sql_rule* rule, sql_failure* failure) {
  if (rule->key.function != SQL_EXPR) return true;
  const predjit_type type = predjit_result_type(rule->evaluator);
  if (type == PREDJIT_BOOLEAN || type == PREDJIT_NULL || type == PREDJIT_ANY) return true;
  return sql_fail_for_condition(failure);
}

static bool bind_rule(sql_rule* rule, sql_binder binder, sql_failure* failure) {
  const sql_key* key = &rule->key;
  /* No flags: above all, SQL never gets PREDJIT_ALLOW_SYSTEM. */
  const predjit_options options = {.size = sizeof options,
                                   .dialect = sql_function_dialect(key->function)};
  predjit_predicate* predicate = NULL;
  predjit_error* error = predjit_compile(key->source.data, key->source.size, &options, &predicate);
  if (!error) {
    error = binder.bind(binder.context, predicate, key, &rule->evaluator);
    predjit_predicate_free(predicate);
  }
  if (!sql_check(failure, key->function, error)) return false;
  rule->uses_now = predjit_uses_now(rule->evaluator);
  return true;
}

static sql_rule* make_rule(const sql_key* key, sql_binder binder, sql_failure* failure) {
  sql_rule* rule = allocate_rule(key);
  if (!rule) {
    sql_fail_for_memory(failure, key->function);
    return NULL;
  }
  if (check_names(&rule->key, failure) && bind_rule(rule, binder, failure) &&
      check_condition(rule, failure)) {
    return rule;
  }
  sql_rule_release(rule);
  return NULL;
}

/* The slot that holds `key`, or the empty one where it belongs. */
static sql_rule** find_slot(const sql_rules* rules, const sql_key* key, uint64_t hash) {
  for (size_t probe = hash;; ++probe) {
    sql_rule** slot = &rules->slots[probe & (rules->slot_count - 1)];
    if (!*slot || ((*slot)->hash == hash && has_key(*slot, key))) return slot;
  }
}

static bool make_room(sql_rules* rules) {
  if (rules->rule_count >= MAX_RULES || rules->key_bytes >= MAX_KEY_BYTES) {
    sql_rules_clear(rules);
  }
  if (2 * rules->rule_count < rules->slot_count) return true;
  sql_rules grown = *rules;
  grown.slot_count = rules->slot_count ? 2 * rules->slot_count : FIRST_SLOT_COUNT;
  grown.slots = calloc(grown.slot_count, sizeof *grown.slots);
  if (!grown.slots) return false;
  for (size_t i = 0; i < rules->slot_count; ++i) {
    sql_rule* rule = rules->slots[i];
    if (rule) *find_slot(&grown, &rule->key, rule->hash) = rule;
  }
  free(rules->slots);
  *rules = grown;
  return true;
}

sql_rule* sql_rules_find(sql_rules* rules, const sql_key* key, sql_binder binder,
                         sql_failure* failure) {
  if (rules->last && has_key(rules->last, key)) return rules->last;
  const uint64_t hash = hash_key(key);
  sql_rule* rule = rules->slots ? *find_slot(rules, key, hash) : NULL;
  if (!rule) {
    if (!make_room(rules)) {
      sql_fail_for_memory(failure, key->function);
      return NULL;
    }
    if (!(rule = make_rule(key, binder, failure))) return NULL;
    rule->hash = hash;
    *find_slot(rules, key, hash) = rule;
    rules->rule_count += 1;
    rules->key_bytes += key_bytes(key);
  }
  return rules->last = rule;
}

void sql_rules_clear(sql_rules* rules) {
  for (size_t i = 0; i < rules->slot_count; ++i) {
    if (rules->slots[i]) sql_rule_release(rules->slots[i]);
  }
  free(rules->slots);
  *rules = (sql_rules){0};
}
