// Dates in text of any form, by the layouts of the column.
#include "engine/executor/loops/layout_table.hpp"
#include "runtime/date/date.h"

namespace pj {
namespace {

// The fraction of a second is ticks of four and three digits, and the digits that are finer.
enum Field : uint8_t { year, month_day, minutes, seconds, offset, high_ticks, low_ticks, finer };

constexpr int16_t month_weight = 32;

struct DateDetails {
  static constexpr FieldScales scales{
      {{}, {month_weight, {12, 31}}, {60, {23, 59}}, {0, {0, 59}}, {60, {23, 59}}}};

  uint32_t named_month = 0;  // times its weight
  int32_t seconds = 0;       // that the words add
  int32_t offset_sign = 0;
  int8_t weekday = PJ_NOT_GIVEN;
  bool has_half_of_day = false;
};

std::optional<Layout<DateDetails>> layout_of(std::string_view text, const pj_date_layout& found) {
  constexpr size_t width = DigitPlaces::field_digits;
  constexpr size_t tick_digits = 7;
  const bool has_month = (found.month.size != 0) != (found.named_month != PJ_NOT_GIVEN);
  if (found.is_odd || found.year.size != width || !has_month || found.day.size == 0 ||
      found.fraction.size > tick_digits + width) {
    return std::nullopt;
  }
  DigitPlaces::Wanted wanted;
  // The digits end that many before the field does.
  const auto want = [&](pj_text digits, Field field, size_t before_end = 0) {
    if (digits.size == 0) return;
    want_digits(wanted, (field + 1) * width - before_end,
                digits.data + digits.size - std::data(text), digits.size);
  };
  want(found.year, year);
  want(found.month, month_day, 2);
  want(found.day, month_day);
  want(found.hour, minutes, 2);
  want(found.minute, minutes);
  want(found.second, seconds);
  want(found.offset_hours, offset, 2);
  want(found.offset_minutes, offset);
  pj_text rest = found.fraction;
  for (const auto& [field, count] :
       {std::pair(high_ticks, width), {low_ticks, tick_digits - width}, {finer, width}}) {
    const size_t taken = std::min(count, rest.size);
    want({rest.data, taken}, field, count - taken);
    if (taken > 0) rest = {rest.data + taken, rest.size - taken};
  }
  DateDetails details{.seconds = -60 * found.named_offset,
                      .offset_sign = found.is_west ? -1 : 1,
                      .weekday = static_cast<int8_t>(found.weekday),
                      .has_half_of_day = found.half_of_day != PJ_NOT_GIVEN};
  if (found.named_month != PJ_NOT_GIVEN) details.named_month = month_weight * found.named_month;
  if (details.has_half_of_day) details.seconds += 3600 * found.half_of_day;
  const std::optional<DigitPlaces> places = DigitPlaces::of(wanted);
  if (!places) return std::nullopt;
  return Layout<DateDetails>{Picture(text), *places, details};
}

constexpr uint16_t no_day = UINT16_MAX;

// By month and day, where a year begins in March. It has no 29 February.
constexpr auto days_of_year = [] {
  std::array<uint16_t, size_t{13} * month_weight> table{};
  table.fill(no_day);
  uint16_t next = 0;
  for (int month = 3; const int length : {31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31, 28}) {
    for (int day = 1; day <= length; day++) table[month * month_weight + day] = next++;
    month = month % 12 + 1;
  }
  return table;
}();

// Leaves 29 February, 24:00, the year 0 and all that is no date.
PJ_ALWAYS_INLINE inline bool read_date(const Fields& fields, const DateDetails& details,
                                       pj_rounding rounding, int64_t& ticks) {
  // Since March of the year 0, which began on a Wednesday.
  constexpr int64_t days_before_1970 = 719468;
  constexpr uint32_t wednesday = 3;
  constexpr uint32_t half_day = 12 * 60;
  const uint32_t place = fields[month_day] + details.named_month;
  if (fields[year] == 0 || days_of_year[place] == no_day) return false;
  const uint32_t years = fields[year] - (place < 3 * month_weight ? 1 : 0);
  const uint32_t days = years * 1461 / 4 - (years / 100 * 3 + 3) / 4 + days_of_year[place];
  if (details.weekday != PJ_NOT_GIVEN &&
      (days + wednesday) % 7 != static_cast<uint32_t>(details.weekday)) {
    return false;
  }
  uint32_t clock = fields[minutes];
  if (details.has_half_of_day) {
    if (clock - 60 >= half_day) return false;
    clock %= half_day;
  }
  const int64_t whole_minutes = (days - days_before_1970) * 2 * half_day + clock -
                                int64_t{details.offset_sign} * fields[offset];
  ticks = (whole_minutes * 60 + fields[seconds] + details.seconds) * PJ_TICKS_PER_SECOND +
          (fields[high_ticks] * 1000 + fields[low_ticks]);
  if (rounding == PJ_TO_ODD) ticks |= static_cast<int64_t>(fields[finer] != 0);
  return rounding != PJ_UNROUNDED || fields[finer] == 0;
}

}  // namespace

void read_dates(LoopCall& call) {
  const int64_t option = call.node->site.option;
  const auto learn = [&](std::string_view text) {
    const pj_text given{std::data(text), text.size()};
    pj_date_layout found;
    pj_timestamp time;
    const bool is_date =
        call.node->arguments.size() > 1
            ? pj_parse_time_by(&call.context, given, call.fixed(1).as.text, &time, &found)
            : pj_find_date_layout(given, static_cast<pj_date_syntax>(option & PJ_FIRST_OPTION_MASK),
                                  call.context.locale, &found);
    return is_date ? layout_of(text, found) : std::nullopt;
  };
  read_by_layouts<DateDetails>(
      call, learn,
      [rounding = static_cast<pj_rounding>(option >> PJ_SECOND_OPTION), words = call.words()](
          int row, const Fields& fields, const DateDetails& details)
          PJ_ALWAYS_INLINE { return read_date(fields, details, rounding, words[row]); });
}

}  // namespace pj
