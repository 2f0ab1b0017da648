// The history of one time zone, read from a TZif file (RFC 8536).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pj::zone {

struct LocalTime {
  int32_t offset = 0;  // seconds east of UTC
  std::string abbreviation;
};

// A stretch of time, in seconds since 1970, through which one local time holds.
struct Period {
  int64_t begin = 0;
  int64_t end = 0;
  const LocalTime* local = nullptr;
};

// When in each year the clocks change, in one of the three forms of a POSIX TZ string.
struct Change {
  enum class Form { WeekdayOfMonth, DayWithoutLeapDay, DayFromZero };
  Form form = Form::WeekdayOfMonth;
  int month = 0;
  int week = 0;
  int day = 0;
  int32_t time = 0;  // local seconds after midnight: may be negative, or days later
};

// The rule that holds after the last listed transition.
struct YearlyRule {
  LocalTime standard;
  std::optional<LocalTime> daylight;
  Change start;
  Change end;
};

class Rules {
 public:
  // Nothing if the file is damaged.
  static std::optional<Rules> parse(std::string_view file);

  // For a time within some millions of years of now. The period points into this object.
  Period at(int64_t seconds) const;

 private:
  std::vector<int64_t> transitions_;
  std::vector<uint8_t> local_after_;  // for each transition, an index into locals_
  std::vector<LocalTime> locals_;
  std::optional<YearlyRule> rule_;
};

}  // namespace pj::zone
