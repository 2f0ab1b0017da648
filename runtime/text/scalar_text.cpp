#include "runtime/text/scalar_text.h"

#include <fmt/compile.h>

#include <chrono>
#include <cmath>
#include <cstdlib>

namespace {

constexpr int64_t nanoseconds_per_tick = 1'000'000'000 / PJ_TICKS_PER_SECOND;

struct Division {
  int64_t quotient;
  int64_t remainder;
};

Division divide_down(int64_t dividend, int64_t divisor) {
  const int64_t borrow = dividend % divisor < 0 ? 1 : 0;
  return {dividend / divisor - borrow, dividend % divisor + borrow * divisor};
}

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

// The calendar repeats every 400 years, which brings any day within std::chrono's range.
char* put_date(char* out, int64_t days) {
  constexpr int64_t days_per_era = 146'097;
  constexpr int64_t years_per_era = 400;
  constexpr int64_t last_plain_year = 9999;
  const auto [era, day_of_era] = divide_down(days, days_per_era);
  const std::chrono::year_month_day date{std::chrono::sys_days{std::chrono::days{day_of_era}}};
  const int64_t year = static_cast<int>(date.year()) + era * years_per_era;
  if (year >= 0 && year <= last_plain_year) {
    out = fmt::format_to(out, "{:04}", year);
  } else {
    out = fmt::format_to(out, "{:+07}", year);
  }
  out = put_two_digits(out, '-', static_cast<unsigned>(date.month()));
  return put_two_digits(out, '-', static_cast<unsigned>(date.day()));
}

char* put_minutes_and_seconds(char* out, uint64_t seconds) {
  return put_two_digits(put_two_digits(out, ':', seconds / 60 % 60), ':', seconds % 60);
}

char* put_instant(char* out, int64_t seconds, int64_t nanoseconds) {
  const auto [days, second_of_day] = divide_down(seconds, PJ_SECONDS_PER_DAY);
  out = put_two_digits(put_date(out, days), 'T', second_of_day / 3600);
  out = put_minutes_and_seconds(out, second_of_day);
  if (nanoseconds != 0) {
    out = fmt::format_to(out, ".{:09}", nanoseconds);
    while (out[-1] == '0') out--;
  }
  *out++ = 'Z';
  return out;
}

char* put_datetime(char* out, int64_t ticks) {
  const auto [seconds, rest] = divide_down(ticks, PJ_TICKS_PER_SECOND);
  return put_instant(out, seconds - PJ_TICKS_AT_UNIX_EPOCH / PJ_TICKS_PER_SECOND,
                     rest * nanoseconds_per_tick);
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
      return put_datetime(out, value.as.integer);
    case PJ_TIMESTAMP:
      return put_instant(out, value.as.timestamp.seconds, value.as.timestamp.nanoseconds);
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
