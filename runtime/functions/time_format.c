/* Timestamps in text by a format of strptime. What the format leaves out is that of 1900-01-01. */
#include <string.h>

#include "runtime/core/bytes.h"
#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/text/text.h"
#include "runtime/timezone/timezone.h"

enum { PIVOT_YEAR = 69 };

typedef struct reading {
  pj_context* context;
  pj_text rest;
  int year, month, day, day_of_year, hour, minute, second, nanosecond;
  int half_of_day;
  bool has_zone;
  int64_t zone;
} reading;

static void skip(reading* in, size_t size) {
  in->rest = (pj_text){in->rest.data + size, in->rest.size - size};
}

static bool take(reading* in, char byte) {
  if (in->rest.size == 0 || in->rest.data[0] != byte) return false;
  skip(in, 1);
  return true;
}

static size_t run_of(const reading* in, bool (*belongs)(char)) {
  size_t size = 0;
  while (size < in->rest.size && belongs(in->rest.data[size])) size++;
  return size;
}

static bool take_number(reading* in, size_t most_digits, int least, int most, int* number) {
  size_t size = run_of(in, pj_is_ascii_digit);
  if (size > most_digits) size = most_digits;
  *number = 0;
  for (size_t i = 0; i < size; i++) *number = *number * 10 + (in->rest.data[i] - '0');
  skip(in, size);
  return size > 0 && *number >= least && *number <= most;
}

static bool take_fraction(reading* in, size_t most_digits) {
  const size_t before = in->rest.size;
  if (!take_number(in, most_digits, 0, PJ_NANOSECONDS_PER_SECOND, &in->nanosecond)) return false;
  for (size_t digits = before - in->rest.size; digits < PJ_NANOSECOND_DIGITS; digits++)
    in->nanosecond *= 10;
  return true;
}

static bool take_half_of_day(reading* in) {
  if (in->rest.size < 2) return false;
  const bool is_late = pj_same_bytes(in->rest.data, "pm", 2, true);
  if (!is_late && !pj_same_bytes(in->rest.data, "am", 2, true)) return false;
  in->half_of_day = is_late ? 12 : 0;
  skip(in, 2);
  return true;
}

static bool is_in_offset(char byte) { return pj_is_ascii_digit(byte) || byte == ':'; }

static bool is_in_zone_name(char byte) {
  return pj_is_ascii_letter(byte) || is_in_offset(byte) || (byte != 0 && strchr("/_+-", byte));
}

static bool take_zone(reading* in, bool is_offset) {
  const char* start = in->rest.data;
  if (!is_offset || !take(in, 'Z')) {
    if (is_offset && !take(in, '+') && !take(in, '-')) return false;
    skip(in, run_of(in, is_offset ? is_in_offset : is_in_zone_name));
  }
  in->has_zone = true;
  return pj_find_zone(in->context, (pj_text){start, (size_t)(in->rest.data - start)}, &in->zone);
}

static bool take_clock(reading* in) {
  return take_number(in, 2, 0, 23, &in->hour) && take(in, ':') &&
         take_number(in, 2, 0, 59, &in->minute) && take(in, ':') &&
         take_number(in, 2, 0, 59, &in->second);
}

static const char known_fields[] = "YymdejHIMSgfnpbhBaAzZT%";

static bool take_field(reading* in, char field) {
  switch (field) {
    case 'Y':
      return take_number(in, 4, 0, 9999, &in->year);
    case 'y':
      if (!take_number(in, 2, 0, 99, &in->year)) return false;
      in->year += in->year < PIVOT_YEAR ? 2000 : 1900;
      return true;
    case 'm':
      return take_number(in, 2, 1, 12, &in->month);
    case 'd':
    case 'e':
      return take_number(in, 2, 1, 31, &in->day);
    case 'j':
      return take_number(in, 3, 1, 366, &in->day_of_year);
    case 'H':
      return take_number(in, 2, 0, 23, &in->hour);
    case 'I':
      return take_number(in, 2, 1, 12, &in->hour);
    case 'M':
      return take_number(in, 2, 0, 59, &in->minute);
    case 'S':
      return take_number(in, 2, 0, 59, &in->second);
    case 'T':
      return take_clock(in);
    case 'g':
      return take_fraction(in, 3);
    case 'f':
      return take_fraction(in, 6);
    case 'n':
      return take_fraction(in, PJ_NANOSECOND_DIGITS);
    case 'p':
      return take_half_of_day(in);
    case 'b':
    case 'h':
    case 'B':
      return (in->month = pj_take_month_name(&in->rest) + 1) != 0;
    case 'a':
    case 'A':
      return pj_take_weekday_name(&in->rest) != PJ_NOT_GIVEN;
    case 'z':
    case 'Z':
      return take_zone(in, field == 'z');
    default:
      return take(in, '%');
  }
}

/* Steps from a percent sign to its letter, over a hyphen: %-d is read as %d is. */
static char field_at(pj_text format, size_t* at) {
  *at += *at + 1 < format.size && format.data[*at + 1] == '-' ? 2 : 1;
  return *at < format.size ? format.data[*at] : '\0';
}

const char* pj_time_format_fault(pj_text format, bool* has_zone) {
  *has_zone = false;
  for (size_t at = 0; at < format.size; at++) {
    if (format.data[at] != '%') continue;
    const char field = field_at(format, &at);
    if (field == '\0' || strchr(known_fields, field) == NULL) return format.data + at - 1;
    *has_zone |= field == 'z' || field == 'Z';
  }
  return NULL;
}

static void note_field(pj_date_layout* layout, char field, pj_text taken, const reading* in) {
  static const char numbers[] = "YmdeHIMSgfn";
  pj_text* const places[] = {&layout->year,     &layout->month,   &layout->day,
                             &layout->day,      &layout->hour,    &layout->hour,
                             &layout->minute,   &layout->second,  &layout->fraction,
                             &layout->fraction, &layout->fraction};
  const char* number = strchr(numbers, field);
  if (number != NULL) {
    layout->is_odd |= places[number - numbers]->size != 0;
    *places[number - numbers] = taken;
  } else if (strchr("bhB", field) != NULL) {
    layout->named_month = in->month;
  } else {
    layout->is_odd |= strchr("paA%", field) == NULL;
  }
}

static bool follow_format(reading* in, pj_text format, pj_date_layout* layout) {
  for (size_t at = 0; at < format.size; at++) {
    if (format.data[at] == '%') {
      const char field = field_at(format, &at);
      const char* start = in->rest.data;
      if (!take_field(in, field)) return false;
      if (layout != NULL)
        note_field(layout, field, (pj_text){start, (size_t)(in->rest.data - start)}, in);
    } else if (!pj_is_ascii_space(format.data[at])) {
      if (!take(in, format.data[at])) return false;
    } else if (!pj_is_ascii_space(format.data[at - 1])) {
      const size_t spaces = run_of(in, pj_is_ascii_space);
      if (spaces == 0) return false;
      skip(in, spaces);
    }
  }
  return in->rest.size == 0;
}

bool pj_parse_time_by(pj_context* context, pj_text text, pj_text format, pj_timestamp* out,
                      pj_date_layout* layout) {
  reading in = {context, pj_trim_ascii(text), 1900, 1, 1, .half_of_day = PJ_NOT_GIVEN};
  if (layout != NULL)
    *layout = (pj_date_layout){.named_month = PJ_NOT_GIVEN, .weekday = PJ_NOT_GIVEN};
  if (!follow_format(&in, pj_trim_ascii(format), layout) ||
      in.day > pj_days_in_month(in.year, in.month) ||
      (in.day_of_year == 366 && !pj_is_leap_year(in.year)) ||
      (in.half_of_day != PJ_NOT_GIVEN && (in.hour < 1 || in.hour > 12))) {
    return false;
  }
  if (layout != NULL) {
    layout->half_of_day = in.half_of_day;
    /* A digit of the format must be just that one, and %I alone has a range of its own. */
    for (size_t i = 0; i < format.size; i++) layout->is_odd |= pj_is_ascii_digit(format.data[i]);
    layout->is_odd |=
        in.half_of_day == PJ_NOT_GIVEN && memchr(format.data, 'I', format.size) != NULL;
  }
  if (in.half_of_day != PJ_NOT_GIVEN) in.hour = in.hour % 12 + in.half_of_day;
  const int64_t days = in.day_of_year != 0 ? pj_days_from_civil(in.year, 1, 1) + in.day_of_year - 1
                                           : pj_days_from_civil(in.year, in.month, in.day);
  const pj_timestamp time = {
      days * PJ_SECONDS_PER_DAY + (in.hour * 60 + in.minute) * 60 + in.second, in.nanosecond};
  *out = in.has_zone ? pj_instant_of(context, time, in.zone) : time;
  return true;
}

PJ_DEFINE(pj_parse_by_format) {
  pj_timestamp time;
  return pj_parse_time_by(context, arguments[0]->as.text, arguments[1]->as.text, &time, NULL)
             ? pj_set_timestamp(result, time)
             : pj_set_null(result);
}
