/* Calls the embedder, and checks what comes back, since the rest of the engine trusts its values.
 */
#include "runtime/functions/embedder.h"

#include <string.h>

#include "runtime/core/operations.h"
#include "runtime/functions/convert.h"

static bool is_valid(const pj_value* value) {
  const int64_t integer = value->as.integer;
  const int32_t* parts = value->as.version;
  switch (value->kind) {
    case PJ_INT:
      return integer == (int32_t)integer;
    case PJ_TEXT:
      return value->as.text.data != NULL || value->as.text.size == 0;
    case PJ_DATETIME:
      return integer >= 0 && integer <= PJ_LAST_TICK;
    case PJ_VERSION:
      return parts[0] >= 0 && parts[1] >= 0 && parts[2] >= -1 &&
             (parts[3] == -1 || (parts[2] >= 0 && parts[3] >= 0));
    default:
      return true;
  }
}

static bool keep_text(pj_context* context, const pj_embedder_function* function, pj_text text,
                      pj_value* result) {
  if (text.size == 0) return pj_set_text(result, "", 0);
  char* copy = function->can_fail ? pj_scratch(context, text.size)
                                  : pj_scratch_unlimited(context, text.size);
  return copy != NULL && pj_set_text(result, memcpy(copy, text.data, text.size), text.size);
}

PJ_DEFINE(pj_call_embedder) {
  enum { USUAL_ARGUMENTS = 8 };
  const pj_embedder_function* function = site->data;
  const size_t count = site->argument_count;
  pj_value few[USUAL_ARGUMENTS] = {0};
  pj_value* values =
      count <= USUAL_ARGUMENTS ? few : pj_scratch_unlimited(context, count * sizeof *values);
  for (size_t i = 0; i < count; i++) values[i] = *arguments[i];

  pj_value answer = {.kind = function->result};
  const char* message = function->call(function->user_data, (const struct predjit_value*)values,
                                       (struct predjit_value*)&answer);
  pj_set_null(result);
  if (message != NULL) return pj_fail(context, "%s: %s", function->name, message);
  if (answer.kind == PJ_NULL) return true;
  if (answer.kind != function->result || !is_valid(&answer)) {
    return pj_fail(context, "%s returned a value that is not %s", function->name,
                   pj_describe_kinds(1U << function->result).text);
  }
  if (answer.kind == PJ_TEXT) return keep_text(context, function, answer.as.text, result);
  if (answer.kind == PJ_BOOLEAN) return pj_set_boolean(result, answer.as.integer != 0);
  *result = answer;
  return true;
}
