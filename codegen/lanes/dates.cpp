// Dates in lanes: ISO 8601 text, Arrow's counts of units, and the calendar.
//
// The calendar counts years from March, which puts the leap day last, and uses the affine forms of
// Neri and Schneider, "Euclidean affine functions and their application to calendar algorithms".
#include <bit>

#include "codegen/lanes/lane.hpp"
#include "codegen/relation.hpp"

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

// Four bytes of a text against a form, in which a digit stands for any digit up to it, ? for
// anything, and the rest for itself.
struct Quad {
  Val values;  // of the digits; 0 for what stands for itself
  Val faults;

  Quad(Val text, std::string_view form) {
    int64_t expected = 0;
    int64_t slack = 0;
    for (size_t i = 0; i < form.size(); i++) {
      const bool is_digit = form[i] >= '0' && form[i] <= '9';
      expected |= int64_t{is_digit ? '0' : form[i]} << 8 * i;
      slack |= int64_t{is_digit ? form[i] - '0' : form[i] == '?' ? 0xff : 0} << 8 * i;
    }
    values = text ^ expected;
    faults = saturating_subtract(values.as(i8), text.like(slack).as(i8)).as(i32);
  }
};

constexpr int64_t quad_of(std::string_view text) {
  int64_t bits = 0;
  for (size_t i = 0; i < text.size(); i++) bits |= int64_t{text[i]} << 8 * i;
  return bits;
}

// The two numbers of two digits each in a quad, in its halves.
Val pairs_of(Val values) { return weigh_pairs(values.as(i8), 10, 1).as(i32); }

// Not 0 where a half is above that half of the limits.
Val halves_above(Val pairs, Val limits) {
  return saturating_subtract(pairs.as(i16), limits.as(i16)).as(i32);
}

// YYYY-MM-DD[(T| )HH:MM[:SS[.f]][Z|(+|-)HH:MM]], where a column is likely to keep to one form: what
// only texts of more than 24 bytes need is behind a branch.
class DateParser {
 public:
  explicit DateParser(TextLanes& text)
      : text_(text),
        code_(text.sizes().emitter()),
        sizes_(text.sizes()),
        zero_(sizes_.like(int64_t{0})) {}

  Lane parse(Lane lane, pj_date_syntax syntax) {
    read_zone();
    read_date();
    read_time();
    moment_.days = days_from_civil(moment_.year, moment_.month, moment_.day);
    apply_offset();

    constexpr int shortest_date = 6;
    lane.null |= (sizes_ < shortest_date).bits();
    lane.doubt(faults_ != 0);
    if (syntax == PJ_FULL_DATE) {
      lane.null |=
          ~((body_ >= seconds_end) & (separator() == 'T' << 16) & (body_ != sizes_)).bits();
    }
    lane.moment = moment_;
    return lane;
  }

 private:
  static constexpr int date_bytes = 10;
  static constexpr int minutes_end = 16;
  static constexpr int seconds_end = 19;
  static constexpr int fraction_begin = 20;
  static constexpr int usual_bytes = 24;
  static constexpr int most_bytes = 32;

  Val quad(int index) { return text_.piece(32, index); }
  Val separator() { return quad(2) & 0xff0000; }

  // The values of the fraction's digits in a quad, and 0 past them.
  Val fraction(int index, Val body) {
    return digit_values(quad(index)) & ~shift_out_left(~zero_, max(body - 4 * index, 0) << 3);
  }

  static Val digit_faults(Val values) { return saturating_subtract(values.as(i8), 9).as(i32); }

  // Finds where the zone begins, and reads all that lies past the usual bytes.
  void read_zone() {
    const Val bits = sizes_ << 3;
    const Val last_byte =
        (shift_out_right(quad(4), bits - 17 * 8) | shift_out_right(quad(5), bits - 21 * 8)) & 0xff;
    const Variable body(sizes_ + (last_byte == 'Z').to(i32));
    const Variable east(zero_);
    const Variable late_ticks(zero_);
    const Variable faults(zero_);
    code_.rarely((sizes_ > usual_bytes).bits() != 0, [&] {
      constexpr int farthest_hour = 14;
      const Val last = quad(-1);
      const Val before = quad(-2);
      const Val sign = (before >> 16) & 0xff;
      const Val has_offset =
          (((last & 0xff00) == ':' << 8) & ((sign == '+') | (sign == '-'))).to(i32);
      const Val end = sizes_ + ((last >> 24) == 'Z').to(i32) - (has_offset & 6);
      const Quad offset(before >> 24 | (last & 0xff) << 8 | (last >> 16) << 16, "9959");
      const Val pair = pairs_of(offset.values & has_offset);
      const Val seconds = weigh_pairs(pair.as(i16), 3600, 60);
      const Val late = fraction(6, end);
      body.set(end);
      east.set(select(sign == '-', -seconds, seconds));
      late_ticks.set(number_from(late << 8));
      faults.set((offset.faults & has_offset) | ((pair & 0xffff) > farthest_hour).to(i32) |
                 digit_faults(late) | digit_faults(fraction(7, end)) | (end > most_bytes).to(i32));
    });
    body_ = body.get();
    east_ = east.get();
    moment_.ticks = late_ticks.get();
    faults_ = faults.get();
  }

  void read_date() {
    const Quad year(quad(0), "9999");
    const Quad month(quad(1), "-19-");
    const Quad day(quad(2), "39??");
    const Val pair = pairs_of(month.values >> 8 | day.values << 16);
    moment_.year = number_from(year.values);
    moment_.month = pair & 0xffff;
    moment_.day = pair >> 16;
    // Two bits a month: its days beyond 28. 29 February is rare enough to be left to the runtime,
    // as are the first and the last year, where an offset may lead outside.
    constexpr int64_t extra_days = 0b11'10'11'10'11'11'10'11'10'11'00'11'00;
    const Val extra = shift_out_right(zero_.like(extra_days), moment_.month + moment_.month) & 3;
    faults_ |= year.faults | month.faults | day.faults |
               halves_above((pair.as(i16) - 1).as(i32), (extra << 16) + (27 << 16 | 11)) |
               halves_above(moment_.year - 2, zero_.like(last_year - 3));
  }

  void read_time() {
    const Val has_time = (sizes_ != date_bytes).to(i32);
    const Val has_seconds = (body_ >= seconds_end).to(i32);
    const Val has_fraction = (body_ > seconds_end).to(i32);
    const Quad first(quad(2), "???2");
    const Quad clock(quad(3), "9:59");
    const Quad rest(quad(4), ":59.");
    const Val rest_mask = (has_seconds >> 8) | has_fraction;
    const Val pair = pairs_of(
        (first.values >> 24 | (clock.values & 0xff) << 8 | (clock.values & 0xffff0000)) & has_time);
    const Val is_separated = ((separator() == 'T' << 16) | (separator() == ' ' << 16)).to(i32);
    const Val is_whole =
        (has_seconds | (body_ == minutes_end).to(i32)) ^ (body_ == fraction_begin).to(i32);
    const Val digits = fraction(5, body_);
    faults_ |= ((first.faults | clock.faults | ~(is_separated & is_whole)) & has_time) |
               (rest.faults & rest_mask) | halves_above(pair, zero_.like(int64_t{59 << 16 | 23})) |
               digit_faults(digits);
    moment_.seconds =
        weigh_pairs(pair.as(i16), 3600, 60) + pairs_of((rest.values & has_seconds) >> 8 & 0xffff);
    moment_.ticks = moment_.ticks + number_from(digits) * 1000;
  }

  void apply_offset() {
    const std::array members{&Moment::days, &Moment::seconds, &Moment::year, &Moment::month,
                             &Moment::day};
    std::vector<Variable> parts;
    parts.reserve(members.size());
    for (const auto member : members) parts.emplace_back(moment_.*member);
    code_.rarely((east_ != 0).bits() != 0, [&] {
      const Val seconds = moment_.seconds - east_;
      const Val carry = (seconds < 0).to(i32) - (seconds >= int{PJ_SECONDS_PER_DAY}).to(i32);
      const Moment utc = with_civil(
          {.days = moment_.days + carry, .seconds = seconds - carry * int{PJ_SECONDS_PER_DAY}});
      for (size_t i = 0; i < members.size(); i++) parts[i].set(utc.*members[i]);
    });
    for (size_t i = 0; i < members.size(); i++) moment_.*members[i] = parts[i].get();
  }

  TextLanes& text_;
  Emitter& code_;
  Val sizes_;
  Val zero_;
  Val body_;    // the bytes before the zone
  Val east_;    // the offset in seconds
  Val faults_;  // not 0 where the text does not fit the form
  Moment moment_;
};

// A whole real as an i32, whatever it is in the rows that do not count.
Val narrowed(const Lane& lane, Val whole) {
  return to_integer(lane.with(whole), Type::Long).value.to(i32);
}

}  // namespace

Lane parse_date(const Lane& text, pj_date_syntax syntax) {
  return DateParser(*text.text).parse(text.with({}), syntax);
}

// A text that begins YYYY-??-?? is that day or none, unless its time is 24:00 or it has an offset.
Lane skim_date(const Lane& text) {
  constexpr int date_bytes = 10;
  constexpr int with_seconds = 19;
  TextLanes& rows = *text.text;
  const Quad year(rows.piece(32, 0), "9999");
  const Quad month(rows.piece(32, 1), "-?\?-");
  const Val day = digit_values(rows.piece(32, 2));
  const Val pair = pairs_of((digit_values(rows.piece(32, 1)) >> 8 & 0xffff) | day << 16);
  Moment moment{.year = number_from(year.values), .month = pair & 0xffff, .day = pair >> 16};
  moment.days = days_from_civil(moment.year, moment.month, moment.day);
  moment.seconds = moment.ticks = pair.like(int64_t{0});

  // An offset has its sign among the last six bytes, and a zone's name ends in a letter.
  const Val last = rows.piece(32, -1);
  const Val before_last = rows.piece(32, -2);
  const Val signs = ((last.as(i8) <= '-') | ((before_last | 0x7f7f).as(i8) <= '-')).to(i8).as(i32);
  const Val last_byte = last >> 24;
  const Val has_no_offset = (signs == 0) & ((last_byte <= '9') | (last_byte == 'Z'));
  const Val has_zero_offset =
      ((last ^ quad_of("0:00")) | ((before_last >> 16) ^ quad_of("+0"))) == 0;
  // The hour, then what follows it.
  const Val hour = (rows.piece(32, 2) >> 24 | rows.piece(32, 3) << 8) & 0xffffff;
  const Val has_usual_hour = ((hour >> 16) == ':') & (hour != quad_of("24:"));
  const Val stays_in_day =
      (rows.sizes() == date_bytes) |
      ((rows.sizes() >= with_seconds) & has_usual_hour & (has_no_offset | has_zero_offset));

  Lane result = text.with({});
  result.moment = moment;
  const Val is_known = ((year.faults | month.faults) == 0) & (moment.year > 0) & stays_in_day;
  result.undecided |= ~is_known.bits() & ~result.null;
  return result;
}

Lane moment_from_days(Lane days) {
  days.doubt((days.value < first_day) | (days.value > last_day));
  const Val zero = days.value.like(int64_t{0});
  days.moment = {.days = days.value, .seconds = zero, .ticks = zero};
  return days;
}

// A day's factors of two are shifted out first, which leaves numbers that doubles hold exactly.
Lane moment_from_units(const Lane& units, int64_t scale) {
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

// In half days, where any time after midnight counts as noon.
Lane compare_days(const Lane& day, int64_t relation, int64_t ticks) {
  const int64_t limit =
      2 * (ticks / PJ_TICKS_PER_DAY + first_day) + (ticks % PJ_TICKS_PER_DAY != 0 ? 1 : 0);
  return day.with(holds(day.moment.days + day.moment.days, relation, limit).bits());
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
