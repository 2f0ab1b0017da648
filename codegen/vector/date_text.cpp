// ISO 8601 text in lanes.
#include "codegen/vector/vector_value.hpp"

namespace pj {
namespace {

constexpr int date_bytes = 10;
constexpr int seconds_end = 19;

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

  VectorValue parse(VectorValue lane, pj_date_syntax syntax) {
    read_zone();
    read_date();
    read_time();
    moment_.days = days_from_civil(moment_.year, moment_.month, moment_.day);
    apply_offset();

    constexpr int shortest_date = 6;
    lane.null |= (sizes_ < shortest_date).bits();
    lane.leave_undecided(faults_ != 0);
    if (syntax == PJ_FULL_DATE) {
      lane.null |=
          ~((body_ >= seconds_end) & (separator() == 'T' << 16) & (body_ != sizes_)).bits();
    }
    lane.moment = moment_;
    return lane;
  }

 private:
  static constexpr int minutes_end = 16;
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
    const Variable finer_digits(zero_);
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
      finer_digits.set(late >> 24 | fraction(7, end));
      faults.set((offset.faults & has_offset) | ((pair & 0xffff) > farthest_hour).to(i32) |
                 digit_faults(late) | digit_faults(fraction(7, end)) | (end > most_bytes).to(i32));
    });
    body_ = body.get();
    east_ = east.get();
    moment_.ticks = late_ticks.get();
    moment_.finer_digits = finer_digits.get();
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

}  // namespace

VectorValue parse_date(const VectorValue& text, pj_date_syntax syntax) {
  return DateParser(*text.text).parse(text.with({}), syntax);
}

// A text that begins YYYY-??-?? is that day or none, unless its time is 24:00 or it has an offset.
VectorValue parse_unchecked_date(const VectorValue& text) {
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
      ((rows.sizes() >= seconds_end) & has_usual_hour & (has_no_offset | has_zero_offset));

  VectorValue result = text.with({});
  result.moment = moment;
  // A day may lack its leading zero.
  const Val short_day = non_digits(day) & 0xff00;
  const Val is_known =
      ((year.faults | month.faults | short_day) == 0) & (moment.year > 0) & stays_in_day;
  result.undecided |= ~is_known.bits() & ~result.null;
  return result;
}

}  // namespace pj
