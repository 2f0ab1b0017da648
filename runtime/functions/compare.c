/* Nulls, order, and the operations that raise row errors. */
#include <math.h>

#include "runtime/core/operations.h"
#include "runtime/functions/compare.h"
#include "runtime/functions/format.h"
#include "runtime/number/number.h"
#include "runtime/semver/semver.h"
#include "runtime/text/quote.h"
#include "runtime/text/text.h"

static pj_relation reversed(pj_relation order) {
  return order == PJ_LESS ? PJ_GREATER : order == PJ_GREATER ? PJ_LESS : order;
}

static pj_relation order_doubles(double left, double right) {
  if (left == right) return PJ_EQUAL;
  return left < right ? PJ_LESS : left > right ? PJ_GREATER : PJ_UNORDERED;
}

/* Converting the integer could round it, so the double is converted, once it is known to fit. */
static pj_relation order_integer_and_double(const pj_value* integer, double real) {
  if (isnan(real)) return PJ_UNORDERED;
  if (integer->kind == PJ_UNSIGNED) {
    if (real < 0x1p63) return PJ_GREATER;
    if (real >= 0x1p64) return PJ_LESS;
    return pj_order_integers(integer->as.integer, (int64_t)(uint64_t)real);
  }
  if (real < -0x1p63) return PJ_GREATER;
  if (real >= 0x1p63) return PJ_LESS;
  int64_t whole = (int64_t)real;
  if (integer->as.integer != whole) return pj_order_integers(integer->as.integer, whole);
  return order_doubles((double)whole, real);
}

static bool is_number(const pj_value* value) {
  return value->kind == PJ_INT || value->kind == PJ_LONG || value->kind == PJ_DOUBLE ||
         value->kind == PJ_UNSIGNED;
}

pj_relation pj_order_numbers(const pj_value* left, const pj_value* right) {
  if (!is_number(left) || !is_number(right)) return PJ_UNORDERED;
  if (left->kind == PJ_DOUBLE) {
    if (right->kind == PJ_DOUBLE) return order_doubles(left->as.real, right->as.real);
    return reversed(order_integer_and_double(right, left->as.real));
  }
  if (right->kind == PJ_DOUBLE) return order_integer_and_double(left, right->as.real);
  if ((left->kind == PJ_UNSIGNED) != (right->kind == PJ_UNSIGNED)) {
    return left->kind == PJ_UNSIGNED ? PJ_GREATER : PJ_LESS;
  }
  return pj_order_integers(left->as.integer, right->as.integer);
}

static pj_relation order_versions(const int32_t left[4], const int32_t right[4]) {
  int part = 0;
  while (part < 3 && left[part] == right[part]) part++;
  return pj_order_integers(left[part], right[part]);
}

static pj_relation order_timestamps(pj_timestamp left, pj_timestamp right) {
  if (left.seconds != right.seconds) return pj_order_integers(left.seconds, right.seconds);
  return pj_order_integers(left.nanoseconds, right.nanoseconds);
}

pj_relation pj_order(const pj_value* left, const pj_value* right) {
  if (left->kind != right->kind) return pj_order_numbers(left, right);
  switch (left->kind) {
    case PJ_BOOLEAN:
    case PJ_INT:
    case PJ_LONG:
    case PJ_UNSIGNED:
    case PJ_DATE:
    case PJ_DATETIME:
    case PJ_TIMESPAN:
      return pj_order_integers(left->as.integer, right->as.integer);
    case PJ_DOUBLE:
      return order_doubles(left->as.real, right->as.real);
    case PJ_TEXT:
      return pj_order_text(left->as.text, right->as.text);
    case PJ_VERSION:
      return order_versions(left->as.version, right->as.version);
    case PJ_TIMESTAMP:
      return order_timestamps(left->as.timestamp, right->as.timestamp);
    case PJ_SEMVER:
      return pj_order_semvers(left->as.pointer, right->as.pointer);
    default:
      return PJ_UNORDERED;
  }
}

PJ_DEFINE(pj_is_null) { return pj_set_boolean(result, arguments[0]->kind == PJ_NULL); }

PJ_DEFINE(pj_is_true) {
  return pj_set_boolean(result, arguments[0]->kind == PJ_BOOLEAN && arguments[0]->as.integer != 0);
}

PJ_DEFINE(pj_coalesce) {
  for (size_t i = 0; i < site->argument_count; i++) {
    if (arguments[i]->kind == PJ_NULL) continue;
    *result = *arguments[i];
    return true;
  }
  return pj_set_null(result);
}

PJ_DEFINE(pj_compare) {
  return pj_set_boolean(result, (pj_order(arguments[0], arguments[1]) & site->option) != 0);
}

PJ_DEFINE(pj_number_in) {
  const pj_number_set* set = site->data;
  for (size_t low = 0, high = set->count; low < high;) {
    size_t middle = low + (high - low) / 2;
    pj_relation order = pj_order_numbers(arguments[0], &set->values[middle]);
    if (order == PJ_EQUAL) return pj_set_boolean(result, true);
    low = order == PJ_GREATER ? middle + 1 : low;
    high = order == PJ_GREATER ? high : middle;
  }
  return pj_set_boolean(result, false);
}

/* For the precision of "%.*s". */
static int shown_size(pj_text text) {
  return text.size < 2 * (size_t)PJ_MESSAGE_BYTES ? (int)text.size : 2 * PJ_MESSAGE_BYTES;
}

PJ_DEFINE(pj_raise) {
  pj_text message = site->constant.as.text;
  pj_fail(context, "%.*s", shown_size(message), message.size == 0 ? "" : message.data);
  context->cause = (pj_cause)site->option;
  return false;
}

PJ_DEFINE(pj_require) {
  const pj_value* source = arguments[1];
  if (arguments[0]->kind != PJ_NULL || source->kind == PJ_NULL) {
    *result = *arguments[0];
    return true;
  }
  pj_writer writer = pj_writer_open(context);
  writer.unlimited = true;
  pj_write_text(&writer, source);
  pj_text wanted = site->constant.as.text;
  return pj_fail(context, "%s is not %.*s", pj_quote((pj_text){writer.data, writer.size}).text,
                 shown_size(wanted), wanted.data);
}
