/* The SQL functions in PostgreSQL, a row at a time.
 *
 * Each place in a plan that calls one keeps its rules, and frees them with the plan's memory. Any
 * call into the server may leave by longjmp, so none is made while this file alone holds something
 * of the library's, and none from inside the library. */
#include "postgres/values.h"

#include <access/xact.h>
#include <catalog/pg_type.h>
#include <mb/pg_wchar.h>
#include <miscadmin.h>
#include <nodes/primnodes.h>
#include <utils/builtins.h>

#include "sql/rules.h"

PG_MODULE_MAGIC;

enum { MAX_FIELDS = FUNC_MAX_ARGS / 2 };

typedef struct call_site {
  sql_rules rules;
  bool constant; /* the source and the names are, so the first rule serves every row */
  MemoryContextCallback on_free;
  value_reader readers[FLEXIBLE_ARRAY_MEMBER]; /* one for each argument */
} call_site;

static int sqlstate(predjit_code code) {
  switch (code) {
    case PREDJIT_INVALID_ARGUMENT:
    case PREDJIT_BAD_EXPRESSION:
      return ERRCODE_INVALID_PARAMETER_VALUE;
    case PREDJIT_UNSUPPORTED_SQL:
      return ERRCODE_FEATURE_NOT_SUPPORTED;
    case PREDJIT_UNSUPPORTED_TYPE:
      return ERRCODE_DATATYPE_MISMATCH;
    case PREDJIT_BAD_DATA:
    case PREDJIT_ROW_ERROR:
      return ERRCODE_DATA_EXCEPTION;
    case PREDJIT_LIMIT_EXCEEDED:
      return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case PREDJIT_OUT_OF_MEMORY:
      return ERRCODE_OUT_OF_MEMORY;
    default:
      return ERRCODE_INTERNAL_ERROR;
  }
}

__attribute__((noreturn)) static void raise_failure(sql_failure* failure) {
  /* A message may quote bytes of a bytea, which the server could not convert. */
  const int size = (int)strlen(failure->message);
  for (int at = 0;
       (at += pg_encoding_verifymbstr(PG_UTF8, failure->message + at, size - at)) < size;) {
    failure->message[at] = '?';
  }
  const predjit_text message = to_server_encoding((predjit_text){failure->message, size});
  ereport(ERROR, errcode(sqlstate(failure->code)), errmsg("%s", message.data));
}

static void free_rules(void* rules) { sql_rules_clear(rules); }

/* Only a Const counts: PL/pgSQL changes a Param between the calls of one site. */
static const Const* constant_argument(const FmgrInfo* info, size_t position) {
  if (!IsA(info->fn_expr, FuncExpr)) return NULL;
  const Node* argument = list_nth(((FuncExpr*)info->fn_expr)->args, (int)position);
  return IsA(argument, Const) ? (const Const*)argument : NULL;
}

static value_reader reader_for_argument(sql_function function, FmgrInfo* info, size_t position) {
  const Oid type = get_fn_expr_argtype(info, (int)position);
  if (!OidIsValid(type)) {
    ereport(ERROR, errcode(ERRCODE_INDETERMINATE_DATATYPE),
            errmsg("could not determine the type of argument %zu", position + 1));
  }
  value_reader reader =
      (function == SQL_SQL ? exact_reader_for_type : reader_for_type)(type, info->fn_mcxt);
  /* A bare NULL fits any operator. */
  const Const* constant = constant_argument(info, position);
  if (type == UNKNOWNOID && constant && constant->constisnull) reader.type = PREDJIT_NULL;
  return reader;
}

static call_site* prepare_site(sql_function function, FunctionCallInfo call) {
  FmgrInfo* info = call->flinfo;
  const size_t count = (size_t)call->nargs;
  sql_failure failure;
  if (get_fn_expr_variadic(info)) {
    sql_fail(&failure, function, PREDJIT_INVALID_ARGUMENT,
             "names and values must be separate arguments, not a VARIADIC array");
    raise_failure(&failure);
  }
  if (!sql_check_argument_count(&failure, function, count)) raise_failure(&failure);

  call_site* site =
      MemoryContextAllocZero(info->fn_mcxt, sizeof *site + count * sizeof(value_reader));
  for (size_t i = 0; i < count; ++i) site->readers[i] = reader_for_argument(function, info, i);
  if (function == SQL_SHAPE) site->readers[0].type = PREDJIT_JSON;
  site->constant = constant_argument(info, sql_source_position(function)) != NULL;
  for (size_t i = 0; i < sql_name_count(function, count); ++i) {
    site->constant &= constant_argument(info, sql_name_position(i)) != NULL;
  }
  site->on_free = (MemoryContextCallback){.func = free_rules, .arg = &site->rules};
  MemoryContextRegisterResetCallback(info->fn_mcxt, &site->on_free);
  return info->fn_extra = site;
}

static predjit_error* bind_values(void* context, const predjit_predicate* predicate,
                                  const sql_key* key, predjit_evaluator** evaluator) {
  const call_site* site = context;
  predjit_field fields[MAX_FIELDS];
  for (size_t i = 0; i < sql_field_count(key); ++i) {
    fields[i] = (predjit_field){sql_field_name(key, i),
                                site->readers[sql_value_position(key->function, i)].type};
  }
  return predjit_bind_row(predicate, fields, sql_field_count(key), evaluator);
}

/* NULL for a null source. */
static const sql_rule* find_rule(sql_function function, call_site* site, FunctionCallInfo call) {
  sql_failure failure;
  predjit_value text;
  predjit_text names[MAX_FIELDS];
  sql_key key = {
      .function = function, .names = names, .name_count = sql_name_count(function, call->nargs)};
  for (size_t i = 0; i < key.name_count; ++i) {
    read_datum(&site->readers[sql_name_position(i)], call->args[sql_name_position(i)], &text);
    if (text.type != PREDJIT_STRING) {
      sql_fail_for_name(&failure, function, i);
      raise_failure(&failure);
    }
    names[i] = text.as.text;
  }
  const size_t source = sql_source_position(function);
  read_datum(&site->readers[source], call->args[source], &text);
  if (text.type == PREDJIT_NULL) return NULL;
  key.source = text.as.text;
  const sql_rule* rule =
      sql_rules_find(&site->rules, &key, (sql_binder){bind_values, site}, &failure);
  if (!rule) raise_failure(&failure);
  return rule;
}

/* Inlined, so that each SQL function has only its own branches. */
static pg_attribute_always_inline Datum answer(sql_function function, FunctionCallInfo fcinfo) {
  /* The library's limits bound one row, so between rows is often enough. */
  CHECK_FOR_INTERRUPTS();
  call_site* site = fcinfo->flinfo->fn_extra;
  if (unlikely(!site)) site = prepare_site(function, fcinfo);
  const sql_rule* rule = site->rules.last;
  if (!site->constant || !rule) {
    if (!(rule = find_rule(function, site, fcinfo))) PG_RETURN_NULL();
  }
  /* On each call, since a site in PL/pgSQL outlives its statement. */
  if (rule->uses_now) {
    predjit_set_now(rule->evaluator, unix_microseconds(GetCurrentStatementStartTimestamp()));
  }

  predjit_value values[MAX_FIELDS];
  for (size_t i = 0; i < sql_value_count(function, fcinfo->nargs); ++i) {
    const size_t position = sql_value_position(function, i);
    read_datum(&site->readers[position], fcinfo->args[position], &values[i]);
  }
  sql_failure failure;
  predjit_value result;
  if (!sql_answer_row(&failure, function, rule->evaluator, values, &result)) {
    raise_failure(&failure);
  }
  if (result.type == PREDJIT_BOOLEAN) PG_RETURN_BOOL(result.as.integer != 0);
  if (result.type == PREDJIT_NULL) PG_RETURN_NULL();
  const predjit_text json = to_server_encoding(result.as.text);
  PG_RETURN_TEXT_P(cstring_to_text_with_len(json.data, (int)json.size));
}

#define DEFINE_CALL(name, function) \
  PG_FUNCTION_INFO_V1(name);        \
  Datum name(PG_FUNCTION_ARGS) { return answer(function, fcinfo); }
DEFINE_CALL(predjit_sql_text, SQL_TEXT)
DEFINE_CALL(predjit_sql_shape, SQL_SHAPE)
DEFINE_CALL(predjit_sql_capture, SQL_CAPTURE)
DEFINE_CALL(predjit_sql_compare, SQL_COMPARE)
DEFINE_CALL(predjit_sql_expr, SQL_EXPR)
DEFINE_CALL(predjit_sql_sql, SQL_SQL)
