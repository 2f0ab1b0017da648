#include "runtime/format/scalar_text.h"

#include <fmt/compile.h>

#include <cmath>
#include <cstdlib>

#include "runtime/date/date.h"
#include "runtime/number/decimal.h"

namespace {

char* put_double(char* out, double real) {
  if (std::isnan(real)) return fmt::format_to(out, "NaN");
  if (std::isinf(real)) return fmt::format_to(out, "{}Infinity", real < 0 ? "-" : "");
  return fmt::format_to(out, FMT_COMPILE("{}"), real);
}

char* put_two_digits(char* out, char separator, uint64_t number) {
  *out++ = separator;
  *out++ = static_cast<char>('0' + number / 10);
  *out++ = static_cast<char>('0' + number % 10);
  return out;
}

char* put_month_and_day(char* out, pj_civil date) {
  return put_two_digits(put_two_digits(out, '-', date.month), '-', date.day);
}

constexpr int64_t last_plain_year = 9999;

// In at least four digits.
char* put_year(char* out, uint64_t year) {
  if (year > last_plain_year) return fmt::format_to(out, "{}", year);
  *out = static_cast<char>('0' + year / 1000);
  return put_two_digits(out + 1, static_cast<char>('0' + year / 100 % 10), year % 100);
}

char* put_date(char* out, int64_t days) {
  const pj_civil date = pj_civil_from_days(days);
  out = date.year >= 0 && date.year <= last_plain_year ? put_year(out, date.year)
                                                       : fmt::format_to(out, "{:+07}", date.year);
  return put_month_and_day(out, date);
}

char* put_sql_date(char* out, int64_t days) {
  const pj_civil date = pj_civil_from_days(days);
  out = put_month_and_day(put_year(out, date.year > 0 ? date.year : 1 - date.year), date);
  return date.year > 0 ? out : fmt::format_to(out, " (BC)");
}

char* put_minutes_and_seconds(char* out, uint64_t seconds) {
  return put_two_digits(put_two_digits(out, ':', seconds / 60 % 60), ':', seconds % 60);
}

// [-]hh:mm:ss[.f]
char* put_clock(char* out, int64_t nanoseconds) {
  if (nanoseconds < 0) *out++ = '-';
  const uint64_t size = nanoseconds < 0 ? -static_cast<uint64_t>(nanoseconds) : nanoseconds;
  const uint64_t seconds = size / PJ_NANOSECONDS_PER_SECOND;
  out = put_minutes_and_seconds(fmt::format_to(out, FMT_COMPILE("{:02}"), seconds / 3600), seconds);
  if (size % PJ_NANOSECONDS_PER_SECOND == 0) return out;
  out = fmt::format_to(out, FMT_COMPILE(".{:09}"), size % PJ_NANOSECONDS_PER_SECOND);
  while (out[-1] == '0') out--;
  return out;
}

char* put_timestamp(char* out, pj_timestamp time, char* (*put_day)(char*, int64_t), char between) {
  out = put_day(out, pj_floor_divide(time.seconds, PJ_SECONDS_PER_DAY));
  *out++ = between;
  const int64_t seconds = pj_floor_remainder(time.seconds, PJ_SECONDS_PER_DAY);
  return put_clock(out, seconds * PJ_NANOSECONDS_PER_SECOND + time.nanoseconds);
}

char* put_instant(char* out, pj_timestamp time) {
  out = put_timestamp(out, time, put_date, 'T');
  *out++ = 'Z';
  return out;
}

// (+|-)hh[:mm]
char* put_offset(char* out, int32_t seconds) {
  const int minutes = std::abs(seconds) / 60;
  out = put_two_digits(out, seconds < 0 ? '-' : '+', minutes / 60);
  return minutes % 60 == 0 ? out : put_two_digits(out, ':', minutes % 60);
}

char* put_interval(char* out, pj_interval interval) {
  const char* const start = out;
  for (const auto& [count, unit] :
       {std::pair{interval.months / 12, "year"}, std::pair{interval.months % 12, "month"},
        std::pair{interval.days, "day"}}) {
    if (count != 0)
      out = fmt::format_to(out, "{} {}{} ", count, unit, count == 1 || count == -1 ? "" : "s");
  }
  return interval.nanoseconds != 0 || out == start ? put_clock(out, interval.nanoseconds) : out - 1;
}

char* put_sql_real(char* out, double real, bool is_float32) {
  if (std::isnan(real)) return fmt::format_to(out, "nan");
  char* end = is_float32 ? fmt::format_to(out, FMT_COMPILE("{}"), static_cast<float>(real))
                         : fmt::format_to(out, FMT_COMPILE("{}"), real);
  const bool looks_whole =
      std::string_view(out, end).find_first_of(".en") == std::string_view::npos;
  return looks_whole ? fmt::format_to(end, ".0") : end;
}

// [-][d.]hh:mm:ss[.fffffff]
char* put_timespan(char* out, int64_t ticks) {
  if (ticks < 0) *out++ = '-';
  const uint64_t size = ticks < 0 ? -static_cast<uint64_t>(ticks) : ticks;
  const uint64_t seconds = size / PJ_TICKS_PER_SECOND;
  if (seconds >= PJ_SECONDS_PER_DAY) out = fmt::format_to(out, "{}.", seconds / PJ_SECONDS_PER_DAY);
  out = put_minutes_and_seconds(fmt::format_to(out, "{:02}", seconds / 3600 % 24), seconds);
  const uint64_t fraction = size % PJ_TICKS_PER_SECOND;
  return fraction == 0 ? out : fmt::format_to(out, ".{:07}", fraction);
}

char* put_version(char* out, const int32_t (&parts)[4]) {
  out = fmt::format_to(out, "{}", parts[0]);
  for (size_t index = 1; index < std::size(parts) && parts[index] >= 0; index++) {
    out = fmt::format_to(out, ".{}", parts[index]);
  }
  return out;
}

char* put_scalar(char* out, const pj_value& value) {
  switch (value.kind) {
    case PJ_BOOLEAN:
      return fmt::format_to(out, FMT_COMPILE("{}"), value.as.integer != 0);
    case PJ_INT:
    case PJ_LONG:
      return fmt::format_to(out, FMT_COMPILE("{}"), value.as.integer);
    case PJ_UNSIGNED:
      return fmt::format_to(out, FMT_COMPILE("{}"), static_cast<uint64_t>(value.as.integer));
    case PJ_DOUBLE:
      return put_double(out, value.as.real);
    case PJ_DATE:
      return put_date(out, value.as.integer);
    case PJ_DATETIME:
      return put_instant(out, pj_timestamp_from_ticks(value.as.integer));
    case PJ_TIMESTAMP:
      return put_instant(out, value.as.timestamp);
    case PJ_DECIMAL:
      return out + pj_format_decimal(pj_decimal_of(&value), out);
    case PJ_TIME:
      return put_clock(out, value.as.integer);
    case PJ_INTERVAL:
      return put_interval(out, value.as.interval);
    case PJ_TIMESPAN:
      return put_timespan(out, value.as.integer);
    case PJ_VERSION:
      return put_version(out, value.as.version);
    default:
      return out;
  }
}

}  // namespace

size_t pj_format_scalar(const pj_value* value, char buffer[PJ_SCALAR_TEXT_BYTES]) {
  return put_scalar(buffer, *value) - buffer;
}

size_t pj_format_for_sql(const pj_value* value, const int32_t* offset, bool is_float32,
                         char buffer[PJ_SCALAR_TEXT_BYTES]) {
  if (value->kind == PJ_DOUBLE) return put_sql_real(buffer, value->as.real, is_float32) - buffer;
  if (value->kind == PJ_DATE) return put_sql_date(buffer, value->as.integer) - buffer;
  if (value->kind != PJ_TIMESTAMP) return pj_format_scalar(value, buffer);
  char* end = put_timestamp(buffer, value->as.timestamp, put_sql_date, ' ');
  return (offset != nullptr ? put_offset(end, *offset) : end) - buffer;
}
