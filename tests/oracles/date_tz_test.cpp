// Our reader of time zones, against that of date/tz. That one ignores the rule at the end of a TZif
// file, so it is right only as far as the files list their transitions: to 2037.
#include <date/tz.h>
#include <gtest/gtest.h>

#include "runtime/date/calendar.h"
#include "runtime/timezone/timezone.h"
#include "tests/support/runtime.hpp"

namespace pj::testing {
namespace {

TEST(Zones, AgreeWithDateTzAroundEveryTransition) {
  using namespace std::chrono_literals;
  const date::sys_seconds first = date::sys_days(date::year(1800) / 1 / 1);
  const date::sys_seconds end = date::sys_days(date::year(2038) / 1 / 1);
  Runtime runtime;
  int64_t periods = 0;
  for (size_t i = 0; i < pj_zone_count(); i++) {
    const std::string name(view_of(pj_zone_name(i)));
    if (name == "Factory") continue;  // a placeholder, which date/tz leaves out
    const date::time_zone* theirs = date::locate_zone(name);
    const pj_value ours = runtime.call(pj_to_zone, {text_value(name)});
    for (date::sys_seconds begin = first; begin < end; periods++) {
      const date::sys_info period = theirs->get_info(begin);
      for (const date::sys_seconds time : {begin, std::min(period.end, end) - 1s}) {
        const int64_t seconds = time.time_since_epoch().count();
        const pj_value now =
            integer_value(PJ_TICKS_AT_UNIX_EPOCH + seconds * PJ_TICKS_PER_SECOND, PJ_DATETIME);
        ASSERT_EQ(runtime.call(pj_zone_offset, {ours, now}).as.integer, period.offset.count())
            << name << " at " << seconds;
        ASSERT_EQ(view_of(runtime.call(pj_zone_abbreviation, {ours, now}).as.text), period.abbrev)
            << name << " at " << seconds;
      }
      begin = period.end;
    }
  }
  EXPECT_GT(periods, 20'000);
}

// The days run on without a gap where the calendar starts to take eras off, and far beyond.
TEST(Calendar, CountsEachDayOnceBeyondTheYearsOfTheLibrary) {
  for (const int64_t year :
       {-292'000'000'000L, -32'769L, -25'601L, -1L, 25'599L, 32'767L, 292'000'000'000L}) {
    int64_t days = pj_days_from_civil(year, 1, 1);
    EXPECT_EQ(pj_days_from_civil(year + 400, 1, 1) - days, 146'097);
    for (int64_t next = year; next < year + 3; next++) {
      EXPECT_EQ(pj_is_leap_year(next), next % 4 == 0 && (next % 100 != 0 || next % 400 == 0));
      for (int month = 1; month <= 12; month++) {
        for (int day = 1; day <= pj_days_in_month(next, month); day++, days++) {
          const pj_civil civil = pj_civil_from_days(days);
          ASSERT_EQ(std::tuple(civil.year, civil.month, civil.day), std::tuple(next, month, day));
          ASSERT_EQ(pj_days_from_civil(next, month, day), days);
          ASSERT_EQ(pj_weekday(days), pj_floor_remainder(days + 4, 7));
        }
      }
    }
  }
}

}  // namespace
}  // namespace pj::testing
