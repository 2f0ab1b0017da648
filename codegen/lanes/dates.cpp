// Dates in lanes: ISO 8601 text, Arrow's counts of units, and the calendar.
//
// The calendar counts years from March, which puts the leap day last, and uses the affine forms of
// Neri and Schneider, "Euclidean affine functions and their application to calendar algorithms".
#include <bit>

#include "codegen/lanes/lane.hpp"

namespace pj {
namespace {

constexpr int64_t days_from_march_of_year_0 = 719468;  // to 1970
constexpr int64_t first_day = -PJ_DAYS_BEFORE_UNIX_EPOCH;
constexpr int64_t last_day = PJ_LAST_TICK / PJ_TICKS_PER_DAY + first_day;
constexpr int64_t last_year = 9999;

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

// Four bytes of a text against a form, in which 0 is a digit, ? is anything and the rest is itself.
struct Quad {
  Val values;  // of the digits; 0 in the other places
  Val faults;

  Quad(Val text, std::string_view form) {
    int64_t expected = 0;
    int64_t slack = 0;
    int64_t digits = 0;
    for (size_t i = 0; i < form.size(); i++) {
      expected |= int64_t{form[i]} << 8 * i;
      slack |= int64_t{form[i] == '0' ? 9 : form[i] == '?' ? 0xff : 0} << 8 * i;
      digits |= int64_t{form[i] == '0' ? 0xff : 0} << 8 * i;
    }
    const Val differences = text ^ expected;
    values = differences & digits;
    faults = saturating_subtract(differences.as(i8), text.like(slack).as(i8)).as(i32);
  }
};

// The two numbers of two digits each in a quad.
std::pair<Val, Val> pairs_of(Val values) {
  const Val pairs = weigh_pairs(values.as(i8), 10, 1).as(i32);
  return {pairs & 0xffff, pairs >> 16};
}

class DateParser {
 public:
  explicit DateParser(TextLanes& text) : text_(text), sizes_(text.sizes()) {}

  // YYYY-MM-DD[(T| )HH:MM[:SS[.f]][Z|(+|-)HH:MM]]
  Lane parse(Lane lane, pj_date_syntax syntax) {
    const Val last = text_.piece(32, -1);
    const Val sign = (text_.piece(32, -2) >> 16) & 0xff;
    const Val has_offset = ((last & 0xff00) == ':' << 8) & ((sign == '+') | (sign == '-'));
    const Val has_z = (last >> 24) == 'Z';
    const Val body = sizes_ + has_z.to(i32) - (has_offset.to(i32) & 6);
    const Val separator = (text_.piece(32, 2) >> 16) & 0xff;

    read_date();
    const Val has_time = sizes_ != date_bytes;
    read_time(body, has_time.to(i32));
    const Val has_seconds = body >= seconds_end;
    unsound_ |= has_time & ~(((separator == 'T') | (separator == ' ')) &
                             (has_seconds | (body == minutes_end)));
    moment_.days = days_from_civil(moment_.year, moment_.month, moment_.day);
    apply_offset(has_offset, sign == '-');

    constexpr int shortest_date = 6;
    lane.null |= (sizes_ < shortest_date).bits();
    lane.doubt(unsound_ | (faults_ != 0));
    if (syntax == PJ_FULL_DATE) {
      lane.null |= ~(has_seconds & (separator == 'T') & (has_z | has_offset)).bits();
    }
    lane.moment = moment_;
    return lane;
  }

 private:
  static constexpr int date_bytes = 10;
  static constexpr int minutes_end = 16;
  static constexpr int seconds_end = 19;
  static constexpr int fraction_begin = 20;
  static constexpr int fraction_quads = 3;

  void read_date() {
    const Quad year(text_.piece(32, 0), "0000");
    const Quad month(text_.piece(32, 1), "-00-");
    const Quad day(text_.piece(32, 2), "00??");
    faults_ = year.faults | month.faults | day.faults;
    moment_.year = number_from(year.values);
    std::tie(moment_.month, moment_.day) = pairs_of(month.values >> 8 | day.values << 16);
    // 29 February is rare enough to be left to the runtime, as are the first and the last year.
    const Val days_in_month = select(moment_.month == 2, sizes_.like(int64_t{28}),
                                     (moment_.month ^ (moment_.month >> 3)) | 30);
    unsound_ = ~(below(moment_.month - 1, 12) & below(moment_.day - 1, days_in_month) &
                 below(moment_.year - 2, last_year - 2));
  }

  // `is_there` is all ones where there is a time.
  void read_time(Val body, Val is_there) {
    const Quad clock(text_.piece(32, 2) >> 24 | text_.piece(32, 3) << 8, "00:0");
    const Quad rest(text_.piece(32, 3) >> 24 | text_.piece(32, 4) << 8, "0:00");
    const Val rest_mask = is_there & ((body >= seconds_end).to(i32) | 0xff);
    const Val rest_values = rest.values & rest_mask;
    const Val clock_values = clock.values & is_there;
    const auto [hour, minute] =
        pairs_of((clock_values & 0xffff) | (clock_values >> 24) << 16 | rest_values << 24);
    const Val second = pairs_of(rest_values).second;
    faults_ |= (clock.faults & is_there) | (rest.faults & rest_mask);
    unsound_ |= (hour > 23) | (max(minute, second) > 59);
    moment_.seconds = (hour * 60 + minute) * 60 + second;

    const Val digits = body - fraction_begin;
    unsound_ |= (body > seconds_end) &
                ~((text_.piece(32, 4) >> 24 == '.') & below(digits - 1, 4 * fraction_quads));
    std::vector<Val> fraction;
    for (int i = 0; i < fraction_quads; i++) {
      const Val inside = ~shift_out_left(body.like(int64_t{-1}), max(digits - 4 * i, 0) << 3);
      fraction.push_back(digit_values(text_.piece(32, fraction_begin / 4 + i)) & inside);
      faults_ |= saturating_subtract(fraction.back().as(i8), 9).as(i32);
    }
    moment_.ticks = number_from(fraction[0]) * 1000 + number_from(fraction[1] << 8);
  }

  void apply_offset(Val has_offset, Val is_west) {
    const std::array members{&Moment::days, &Moment::seconds, &Moment::year, &Moment::month,
                             &Moment::day};
    std::vector<Variable> parts;
    parts.reserve(members.size());
    for (const auto member : members) parts.emplace_back(moment_.*member);
    const Variable faults(faults_);
    sizes_.emitter().when(has_offset.bits() != 0, [&] {
      constexpr int farthest_hour = 14;
      const Val last = text_.piece(32, -1);
      const Quad offset(text_.piece(32, -2) >> 24 | (last & 0xff) << 8 | (last >> 16) << 16,
                        "0000");
      const auto [hours, minutes] = pairs_of(offset.values & has_offset.to(i32));
      faults.set(faults_ | (has_offset.to(i32) & offset.faults) |
                 ((hours > farthest_hour) | (minutes > 59)).to(i32));
      const Val east = (hours * 60 + minutes) * 60;
      const Val seconds = moment_.seconds + select(is_west, east, -east);
      const Val carry = (seconds < 0).to(i32) - (seconds >= int{PJ_SECONDS_PER_DAY}).to(i32);
      const Moment utc = with_civil(
          {.days = moment_.days + carry, .seconds = seconds - carry * int{PJ_SECONDS_PER_DAY}});
      for (size_t i = 0; i < members.size(); i++) parts[i].set(utc.*members[i]);
    });
    for (size_t i = 0; i < members.size(); i++) moment_.*members[i] = parts[i].get();
    faults_ = faults.get();
  }

  TextLanes& text_;
  Val sizes_;
  Moment moment_;
  Val faults_;   // not 0 where a byte does not fit the form
  Val unsound_;  // a condition
};

// A whole real as an i32, whatever it is in the rows that do not count.
Val narrowed(const Lane& lane, Val whole) {
  return to_integer(lane.with(whole), Type::Long).value.to(i32);
}

}  // namespace

Lane parse_date(const Lane& text, pj_date_syntax syntax) {
  return DateParser(*text.text).parse(text.with({}), syntax);
}

Lane moment_from_days(Lane days) {
  days.doubt((days.value < first_day) | (days.value > last_day));
  const Val zero = days.value.like(int64_t{0});
  days.moment = {.days = days.value, .seconds = zero, .ticks = zero};
  return days;
}

// A day's factors of two are shifted out first, which leaves numbers that doubles hold exactly.
Lane moment_from_units(Lane units, int64_t scale) {
  const int64_t in_a_day = scale * PJ_SECONDS_PER_DAY;
  const int twos = std::countr_zero(static_cast<uint64_t>(in_a_day));
  const auto odd_part = static_cast<double>(in_a_day >> twos);
  const Val raw = units.value;
  Lane result = to_real(units.with(signed_shift_right(raw, twos)));
  const Val days = floor(result.value / odd_part);
  const Val in_day =
      (result.value - days * odd_part) * (1 << twos) + real_from_small(raw & ((1 << twos) - 1));
  const Val seconds = floor(in_day / scale);
  const Val in_second = in_day - seconds * scale;
  const Val ticks = scale > PJ_TICKS_PER_SECOND ? floor(in_second / (scale / PJ_TICKS_PER_SECOND))
                                                : in_second * (PJ_TICKS_PER_SECOND / scale);
  result.doubt((days < first_day) | (days > last_day));
  result.value = raw;
  result.moment = {narrowed(result, days), narrowed(result, seconds), narrowed(result, ticks)};
  return result;
}

Lane ticks_from_units(Lane units, int64_t scale) {
  const int64_t in_a_day = scale * PJ_SECONDS_PER_DAY;
  units.doubt((units.value < first_day * in_a_day) | (units.value >= (last_day + 1) * in_a_day));
  return units.with(units.value * (PJ_TICKS_PER_SECOND / scale) + PJ_TICKS_AT_UNIX_EPOCH);
}

Lane ticks_from_moment(const Lane& instant) {
  const Moment& moment = instant.moment;
  return instant.with((moment.days - first_day).unsigned_to(i64) * PJ_TICKS_PER_DAY +
                      moment.seconds.unsigned_to(i64) * int{PJ_TICKS_PER_SECOND} +
                      moment.ticks.unsigned_to(i64));
}

Lane date_part(const Lane& instant, pj_date_part part) {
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
    case PJ_WEEKDAY: {
      // The first day was a Monday. 4096 is 1 more than a multiple of 7, so the parts may be added.
      const Val days = moment.days - first_day + 1;
      return instant.with(remainder((days >> 12) + (days & 4095), 7, 8192));
    }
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
    default:
      return instant.with(widened(moment.days) * int{PJ_SECONDS_PER_DAY} + widened(moment.seconds));
  }
}

}  // namespace pj
