// Dates in lanes: Arrow's counts of units, and the calendar.
//
// The calendar counts years from March, which puts the leap day last, and uses the affine forms of
// Neri and Schneider, "Euclidean affine functions and their application to calendar algorithms".
#include <bit>

#include "codegen/vector/vector_value.hpp"

namespace pj {
namespace {

constexpr int64_t days_from_march_of_year_0 = 719468;  // to 1970
constexpr int64_t first_day = -PJ_DAYS_BEFORE_UNIX_EPOCH;
constexpr int64_t last_day = PJ_LAST_TICK / PJ_TICKS_PER_DAY + first_day;

// For a number from 0 to `most`: by one 32-bit multiplication, where that is exact.
Val divide(Val number, uint64_t divisor, uint64_t most) {
  for (int shift = 1; shift < 32; shift++) {
    const uint64_t factor = (uint64_t{1} << shift) / divisor + 1;
    const uint64_t error = factor * divisor - (uint64_t{1} << shift);
    if (factor * most <= UINT32_MAX && error * most < uint64_t{1} << shift)
      return (number * factor) >> shift;
  }
  return unsigned_divide(number, divisor);
}

Val remainder(Val number, uint64_t divisor, uint64_t most) {
  return number - divide(number, divisor, most) * divisor;
}

// From 0 for Monday, which the first day was. 4096 is 1 more than a multiple of 7, so the parts of
// a count may be added.
Val days_since_monday(Val days, int further = 0) {
  const Val count = days - first_day + further;
  return remainder((count >> 12) + (count & 4095), 7, 8192);
}

// A whole real as an i32, whatever it is in the rows that do not count.
Val narrowed(const VectorValue& lane, Val whole) {
  return to_integer(lane.with(whole), Type::Long).value.to(i32);
}

}  // namespace

Val days_from_civil(Val year, Val month, Val day) {
  const Val is_early = (month < 3).to(i32);
  const Val years = year + is_early;
  const Val centuries = divide(years, 100, last_year + 1);
  const Val months = month + (is_early & 12);
  return ((years * 1461) >> 2) - centuries + (centuries >> 2) + ((months * 979 - 2919) >> 5) + day -
         (days_from_march_of_year_0 + 1);
}

Moment with_civil(Moment moment) {
  if (moment.year) return moment;
  constexpr int days_in_400_years = 146097;
  constexpr int days_in_4_years = 1461;
  constexpr int days_from_march_to_january = 306;
  const Val quarters = (moment.days + days_from_march_of_year_0) * 4 + 3;
  const Val century = unsigned_divide(quarters, days_in_400_years);
  const Val in_century = (quarters - century * days_in_400_years) | 3;
  const Val year = divide(in_century, days_in_4_years, days_in_400_years + 3);
  const Val in_year = (in_century - year * days_in_4_years) >> 2;
  const Val month_and_day = in_year * 2141 + 197913;
  const Val is_next_year = (in_year >= days_from_march_to_january).to(i32);
  moment.year = century * 100 + year - is_next_year;
  moment.month = (month_and_day >> 16) - (is_next_year & 12);
  moment.day = divide(month_and_day & 0xffff, 2141, 0xffff) + 1;
  return moment;
}

VectorValue moment_from_days(VectorValue days) {
  days.leave_undecided((days.value < first_day) | (days.value > last_day));
  const Val zero = days.value.to(i32).like(int64_t{0});
  days.moment = {.days = days.value.to(i32), .seconds = zero, .ticks = zero};
  return days;
}

// A day's factors of two are shifted out first, which leaves numbers that doubles hold exactly.
VectorValue moment_from_units(const VectorValue& units, int64_t scale) {
  const int64_t in_a_day = scale * PJ_SECONDS_PER_DAY;
  const int twos = std::countr_zero(static_cast<uint64_t>(in_a_day));
  const auto odd_part = static_cast<double>(in_a_day >> twos);
  const Val raw = units.value;
  VectorValue result = to_real(units.with(signed_shift_right(raw, twos)));
  const Val days = floor(result.value / odd_part);
  const Val in_day =
      (result.value - days * odd_part) * (1 << twos) + real_from_small(raw & ((1 << twos) - 1));
  const Val seconds = floor(in_day / scale);
  const Val in_second = in_day - seconds * scale;
  const Val ticks = scale > PJ_TICKS_PER_SECOND ? floor(in_second / (scale / PJ_TICKS_PER_SECOND))
                                                : in_second * (PJ_TICKS_PER_SECOND / scale);
  result.leave_undecided((days < first_day) | (days > last_day));
  result.value = raw;
  result.moment = {narrowed(result, days), narrowed(result, seconds), narrowed(result, ticks)};
  return result;
}

VectorValue ticks_from_units(VectorValue units, int64_t scale) {
  const int64_t in_a_day = scale * PJ_SECONDS_PER_DAY;
  units.leave_undecided((units.value < first_day * in_a_day) |
                        (units.value >= (last_day + 1) * in_a_day));
  return units.with(units.value * (PJ_TICKS_PER_SECOND / scale) + PJ_TICKS_AT_UNIX_EPOCH);
}

VectorValue ticks_from_moment(const VectorValue& instant) {
  const Moment& moment = instant.moment;
  return instant.with((moment.days - first_day).unsigned_to(i64) * PJ_TICKS_PER_DAY +
                      moment.seconds.unsigned_to(i64) * int{PJ_TICKS_PER_SECOND} +
                      moment.ticks.unsigned_to(i64));
}

VectorValue first_day_of(const VectorValue& instant, pj_time_unit unit) {
  const Moment moment = with_civil(instant.moment);
  if (unit == PJ_WEEKS) return instant.with(moment.days - days_since_monday(moment.days));
  if (unit == PJ_MONTHS) return instant.with(moment.days - moment.day + 1);
  const Val one = moment.day.like(int64_t{1});
  const Val month = unit == PJ_YEARS ? one : moment.month - remainder(moment.month - 1, 3, 11);
  return instant.with(days_from_civil(moment.year, month, one));
}

VectorValue add_months(const VectorValue& instant, const VectorValue& months) {
  constexpr int64_t end = 12 * (last_year + 1);
  const Moment moment = with_civil(instant.moment);
  const Val total = moment.year * 12 + moment.month - 1 + months.value.to(i32);
  VectorValue result{{}, instant.null | months.null, instant.undecided | months.undecided};
  result.leave_undecided((months.value > end) | (months.value < -end) | (total < 12) |
                         (total >= end));
  const Val year = divide(total >> 2, 3, end / 4);
  const Val month = total - year * 12 + 1;
  const Val one = year.like(int64_t{1});
  // The thirteenth month is the next year's first.
  return result.with(
      min(days_from_civil(year, month, moment.day), days_from_civil(year, month + 1, one) - 1));
}

VectorValue date_part(const VectorValue& instant, pj_date_part part) {
  if (part == PJ_ISO_YEAR || part == PJ_ISO_WEEK) {
    VectorValue thursday = instant;
    thursday.moment = {instant.moment.days - days_since_monday(instant.moment.days) + 3,
                       instant.moment.seconds, instant.moment.ticks};
    if (part == PJ_ISO_YEAR) return date_part(thursday, PJ_YEAR);
    return instant.with(divide(date_part(thursday, PJ_DAY_OF_YEAR).value + 6, 7, 372));
  }
  const Moment moment = with_civil(instant.moment);
  const Val minutes = divide(moment.seconds >> 2, 15, PJ_SECONDS_PER_DAY / 4);
  const Val hour = divide(minutes, 60, 24 * 60);
  const Val one = hour.like(int64_t{1});
  switch (part) {
    case PJ_YEAR:
      return instant.with(moment.year);
    case PJ_CENTURY:
      return instant.with(divide(moment.year, 100, last_year));
    case PJ_YEAR_OF_CENTURY:
      return instant.with(remainder(moment.year, 100, last_year));
    case PJ_MONTH:
      return instant.with(moment.month);
    case PJ_DAY:
      return instant.with(moment.day);
    case PJ_DAY_OF_YEAR:
      return instant.with(moment.days - days_from_civil(moment.year, one, one) + 1);
    case PJ_WEEKDAY:
      return instant.with(days_since_monday(moment.days, 1));
    case PJ_HOUR:
      return instant.with(hour);
    case PJ_HOUR_OF_12:
      return instant.with(remainder(hour + 11, 12, 35) + 1);
    case PJ_MINUTE:
      return instant.with(minutes - hour * 60);
    case PJ_SECOND:
      return instant.with(moment.seconds - minutes * 60);
    case PJ_MILLISECOND:
      return instant.with(unsigned_divide(moment.ticks, PJ_TICKS_PER_SECOND / 1000));
    case PJ_MICROSECOND:
      return instant.with(unsigned_divide(moment.ticks, PJ_TICKS_PER_SECOND / 1'000'000));
    default:
      return instant.with(widened(moment.days) * int{PJ_SECONDS_PER_DAY} + widened(moment.seconds));
  }
}

}  // namespace pj
