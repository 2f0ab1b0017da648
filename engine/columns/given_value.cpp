#include "engine/columns/given_value.hpp"

#include <algorithm>
#include <cstddef>
#include <cstring>

#include "runtime/number/narrow_floats.h"
#include "runtime/number/number.h"

namespace pj {
namespace {

static_assert(sizeof(predjit_value) == sizeof(pj_value) &&
              offsetof(predjit_value, as) == offsetof(pj_value, as));

pj_text text_of(const predjit_value& value) {
  return {value.as.text.data != nullptr ? value.as.text.data : "", value.as.text.size};
}

void make_timespan(pj_value& value) {
  constexpr int nanoseconds_per_tick = PJ_NANOSECONDS_PER_SECOND / PJ_TICKS_PER_SECOND;
  pj_decimal seconds;
  pj_magnitude(&value, &seconds);
  const pj_wide ticks =
      std::clamp<pj_wide>(seconds.units / nanoseconds_per_tick, INT64_MIN, INT64_MAX);
  pj_set_integer(&value, PJ_TIMESPAN, static_cast<int64_t>(ticks));
}

}  // namespace

bool is_sound(const predjit_value& value) {
  const auto has_text = [&] { return value.as.text.data != nullptr || value.as.text.size == 0; };
  pj_value number;
  switch (value.type) {
    case PREDJIT_STRING:
    case PREDJIT_JSON:
    case PREDJIT_BINARY:
    case PREDJIT_CELL:
      return has_text();
    case PREDJIT_DECIMAL:
      return has_text() && pj_parse_number(text_of(value), {}, &number);
    case PREDJIT_BOOLEAN:
      return value.as.integer == 0 || value.as.integer == 1;
    case PREDJIT_INT:
    case PREDJIT_DATE:
      return value.as.integer == static_cast<int32_t>(value.as.integer);
    case PREDJIT_DATETIME:
      return value.as.integer >= 0 && value.as.integer <= PJ_LAST_TICK;
    case PREDJIT_TIME:
      return value.as.integer >= 0 && value.as.integer <= PJ_NANOSECONDS_PER_DAY;
    case PREDJIT_TIMESTAMP:
    case PREDJIT_TIMESTAMPTZ:
      return value.as.timestamp.nanoseconds >= 0 &&
             value.as.timestamp.nanoseconds < PJ_NANOSECONDS_PER_SECOND;
    default:
      return value.type != PREDJIT_ANY && static_cast<unsigned>(value.type) <= PREDJIT_CELL;
  }
}

pj_value import_exactly(const predjit_value& value) {
  pj_value made{.kind = static_cast<pj_kind>(std::min(value.type, PREDJIT_ANY))};
  std::memcpy(&made.as, &value.as, sizeof made.as);
  switch (value.type) {
    case PREDJIT_STRING:
    case PREDJIT_JSON:
    case PREDJIT_BINARY:
    case PREDJIT_CELL:
      pj_set_text(&made, text_of(value).data, value.as.text.size);
      break;
    case PREDJIT_FLOAT:
      pj_set_double(&made, static_cast<float>(value.as.real));
      break;
    case PREDJIT_DECIMAL:
      pj_parse_exact_number(text_of(value), {}, &made);
      break;
    case PREDJIT_TIMESTAMP:
    case PREDJIT_TIMESTAMPTZ:
      made.kind = PJ_TIMESTAMP;
      made.as.timestamp.is_instant = value.type == PREDJIT_TIMESTAMPTZ ? 1 : 0;
      break;
    case PREDJIT_TIME:
    case PREDJIT_INTERVAL:
      made.kind = value.type == PREDJIT_TIME ? PJ_TIME : PJ_INTERVAL;
      break;
    default:
      break;
  }
  return made;
}

pj_value import_value(const predjit_value& value, const Options& options) {
  pj_value made = import_exactly(value);
  if (options.is_sql()) return made;
  if (made.kind == PJ_TIME || made.kind == PJ_INTERVAL) make_timespan(made);
  if (value.type == PREDJIT_FLOAT) made.as.real = pj_real_as_written(made.as.real, 32);
  if (made.kind != PJ_DECIMAL) return made;
  if (!options.is_expr() && pj_is_short_number(&made)) {
    pj_set_double(&made, pj_real_of(&made));
  } else {
    pj_drop_zeros(&made);
  }
  return made;
}

}  // namespace pj
