/* Checked arithmetic. Each function looks at the kinds of its arguments, so one body serves typed
 * columns and JSON alike. Integers are computed in 128 bits, then checked against their type. */
#include <math.h>

#include "runtime/core/operations.h"
#include "runtime/functions/convert.h"

/* An operator on its way to a result or a row error. */
typedef struct binary {
  pj_context* context;
  const char* symbol;
  const pj_value* left;
  const pj_value* right;
  pj_value* result;
  bool widens;
} binary;

static binary open_binary(pj_context* context, const pj_site* site, const char* symbol,
                          const pj_value* const* arguments, pj_value* result) {
  return (binary){context, symbol, arguments[0], arguments[1], result, site->option == PJ_WIDENS};
}

static bool are(binary call, pj_kinds left, pj_kinds right) {
  return pj_kin(call.left->kind) == left && pj_kin(call.right->kind) == right;
}

static bool are_numbers(binary call) { return are(call, PJ_NUMBERS, PJ_NUMBERS); }

static bool has_double(binary call) {
  return !pj_is_integer(call.left) || !pj_is_integer(call.right);
}

static pj_wide wide_of(const pj_value* value) { return pj_decimal_of(value).units; }

static bool fail_types(binary call) {
  return pj_fail(call.context, "cannot apply '%s' to %s and %s", call.symbol,
                 pj_describe_value(call.left).text, pj_describe_value(call.right).text);
}

bool pj_fail_to_calculate(pj_context* context, const pj_value* left, const char* symbol,
                          const pj_value* right, const char* cause) {
  char first[PJ_SCALAR_TEXT_BYTES];
  char second[PJ_SCALAR_TEXT_BYTES];
  return pj_fail(context, "%.*s %s %.*s %s", (int)pj_format_scalar(left, first), first, symbol,
                 (int)pj_format_scalar(right, second), second, cause);
}

static bool fail_values(binary call, const char* cause) {
  return pj_fail_to_calculate(call.context, call.left, call.symbol, call.right, cause);
}

static bool fail_zero_divisor(binary call) { return fail_values(call, "is a division by zero"); }

static bool set_checked(binary call, pj_kind kind, pj_wide value) {
  if (kind == PJ_INT && value != (int32_t)value) return fail_values(call, "overflows an int");
  if (kind == PJ_DATETIME && (value < 0 || value > PJ_LAST_TICK)) {
    return fail_values(call, "is outside the years 1 to 9999");
  }
  if (value != (int64_t)value) {
    return fail_values(call, kind == PJ_TIMESPAN ? "overflows a timespan" : "overflows a long");
  }
  return pj_set_integer(call.result, kind, (int64_t)value);
}

/* An integer that is longer than a long stays exact up to 38 digits, and is a double beyond. */
static bool may_pass_long(binary call) {
  return call.widens || call.left->kind == PJ_DECIMAL || call.right->kind == PJ_DECIMAL;
}

static bool stays_exact(binary call, bool overflows, pj_wide value) {
  return !may_pass_long(call) || (!overflows && pj_fits_digits(value, PJ_DECIMAL_DIGITS));
}

static bool set_wider(binary call, pj_wide value) {
  if (may_pass_long(call) && value != (int64_t)value) return pj_set_decimal(call.result, value, 0);
  const bool are_ints = !call.widens && call.left->kind == PJ_INT && call.right->kind == PJ_INT;
  return set_checked(call, are_ints ? PJ_INT : PJ_LONG, value);
}

static bool set_real(binary call, double real) {
  return pj_set_double(call.result, call.widens ? real + 0.0 : real);
}

static bool add_numbers(binary call, int sign) {
  if (!has_double(call)) {
    pj_wide sum;
    const bool overflows =
        __builtin_add_overflow(wide_of(call.left), sign * wide_of(call.right), &sum);
    if (stays_exact(call, overflows, sum)) return set_wider(call, sum);
  }
  const double left = pj_real_of(call.left);
  return set_real(call, sign > 0 ? left + pj_real_of(call.right) : left - pj_real_of(call.right));
}

static bool add_ticks(binary call, int sign, pj_kind kind) {
  pj_value left;
  pj_value right;
  return pj_normalise(call.context, call.left, &left) &&
         pj_normalise(call.context, call.right, &right) &&
         set_checked(call, kind, wide_of(&left) + sign * wide_of(&right));
}

static bool join(binary call) {
  pj_writer writer = pj_writer_open(call.context);
  const pj_text left = call.left->as.text;
  const pj_text right = call.right->as.text;
  pj_writer_reserve(&writer, left.size + right.size);
  pj_write(&writer, left.data, left.size);
  pj_write(&writer, right.data, right.size);
  return pj_writer_finish(&writer, PJ_TEXT, call.result);
}

PJ_DEFINE(pj_add) {
  const binary call = open_binary(context, site, "+", arguments, result);
  if (are_numbers(call)) return add_numbers(call, 1);
  if (are(call, PJ_TEXTS, PJ_TEXTS)) return join(call);
  if (are(call, PJ_TIMESPANS, PJ_TIMESPANS)) return add_ticks(call, 1, PJ_TIMESPAN);
  if (are(call, PJ_DATETIMES, PJ_TIMESPANS) || are(call, PJ_TIMESPANS, PJ_DATETIMES)) {
    return add_ticks(call, 1, PJ_DATETIME);
  }
  return fail_types(call);
}

PJ_DEFINE(pj_subtract) {
  const binary call = open_binary(context, site, "-", arguments, result);
  if (are_numbers(call)) return add_numbers(call, -1);
  if (are(call, PJ_DATETIMES, PJ_TIMESPANS)) return add_ticks(call, -1, PJ_DATETIME);
  if (are(call, PJ_DATETIMES, PJ_DATETIMES) || are(call, PJ_TIMESPANS, PJ_TIMESPANS)) {
    return add_ticks(call, -1, PJ_TIMESPAN);
  }
  return fail_types(call);
}

PJ_DEFINE(pj_multiply) {
  const binary call = open_binary(context, site, "*", arguments, result);
  if (!are_numbers(call)) return fail_types(call);
  if (!has_double(call)) {
    pj_wide product;
    const bool overflows =
        __builtin_mul_overflow(wide_of(call.left), wide_of(call.right), &product);
    if (stays_exact(call, overflows, product))
      return overflows ? fail_values(call, "overflows a long") : set_wider(call, product);
  }
  return set_real(call, pj_real_of(call.left) * pj_real_of(call.right));
}

PJ_DEFINE(pj_divide) {
  const binary call = open_binary(context, site, "/", arguments, result);
  if (!are_numbers(call)) return fail_types(call);
  if (pj_real_of(call.right) == 0) return fail_zero_divisor(call);
  return pj_set_double(result, pj_real_of(call.left) / pj_real_of(call.right));
}

/* math::div is a function, so an argument that is no integer converts to a long. */
static bool to_integer(pj_context* context, const pj_value* value, pj_value* result) {
  static const pj_site to_long = {.option = PJ_LONG, .argument_count = 1};
  *result = *value;
  return pj_is_integer(value) || pj_convert(context, &to_long, &value, result);
}

PJ_DEFINE(pj_quotient) {
  pj_value left;
  pj_value right;
  if (!to_integer(context, arguments[0], &left) || !to_integer(context, arguments[1], &right)) {
    return false;
  }
  const binary call = {context, "div", &left, &right, result, false};
  if (wide_of(&right) == 0) return fail_zero_divisor(call);
  return set_wider(call, wide_of(&left) / wide_of(&right));
}

PJ_DEFINE(pj_remainder) {
  const binary call = open_binary(context, site, "%", arguments, result);
  if (!are_numbers(call)) return fail_types(call);
  if (pj_real_of(call.right) == 0) return fail_zero_divisor(call);
  return has_double(call) ? set_real(call, fmod(pj_real_of(call.left), pj_real_of(call.right)))
                          : set_wider(call, wide_of(call.left) % wide_of(call.right));
}

PJ_DEFINE(pj_negate) {
  const pj_value* value = arguments[0];
  if (value->kind == PJ_DOUBLE) return pj_set_double(result, -value->as.real);
  if (pj_kin(value->kind) != PJ_NUMBERS) {
    return pj_fail(context, "cannot negate %s", pj_describe_value(value).text);
  }
  const pj_wide negated = -wide_of(value);
  if (value->kind == PJ_DECIMAL) return pj_set_decimal(result, negated, value->scale);
  const bool is_int = value->kind == PJ_INT;
  if (negated != (is_int ? (int32_t)negated : (int64_t)negated)) {
    return pj_fail(context, "negating %s overflows", pj_describe_value(value).text);
  }
  return pj_set_integer(result, is_int ? PJ_INT : PJ_LONG, (int64_t)negated);
}

PJ_DEFINE(pj_abs) { return pj_set_double(result, fabs(arguments[0]->as.real)); }

PJ_DEFINE(pj_floor) { return pj_set_double(result, floor(arguments[0]->as.real)); }

PJ_DEFINE(pj_ceiling) { return pj_set_double(result, ceil(arguments[0]->as.real)); }

PJ_DEFINE(pj_round) { return pj_set_double(result, nearbyint(arguments[0]->as.real)); }
