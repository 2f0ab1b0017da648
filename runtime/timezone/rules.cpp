// A TZif file lists transitions up to some year and ends with a rule for all later ones. date/tz is
// not used: it skips that rule, and its own parser for it refuses the negative hours of Greenland.
#include "runtime/timezone/rules.hpp"

#include <algorithm>

#include "runtime/core/bytes.h"
#include "runtime/date/date.h"

namespace pj::zone {
namespace {

using std::string_view;

constexpr int seconds_per_hour = 3600;
constexpr int default_change_hour = 2;
constexpr int max_hours = 167;
constexpr int day_of_first_march = 60;
constexpr size_t header_bytes = 44;
constexpr size_t counts_offset = 20;
constexpr size_t local_time_bytes = 6;

// Reads a POSIX TZ string, such as CET-1CEST,M3.5.0,M10.5.0/3.
class RuleReader {
 public:
  explicit RuleReader(string_view text) : rest_(text) {}

  std::optional<YearlyRule> read() {
    YearlyRule rule;
    rule.standard.abbreviation = read_name();
    rule.standard.offset = -read_time();
    if (!rest_.empty()) {
      LocalTime& daylight = rule.daylight.emplace();
      daylight.abbreviation = read_name();
      daylight.offset =
          rest_.starts_with(',') ? rule.standard.offset + seconds_per_hour : -read_time();
      rule.start = read_change();
      rule.end = read_change();
    }
    return valid_ && rest_.empty() ? std::optional(rule) : std::nullopt;
  }

 private:
  bool take(char byte) {
    if (!rest_.starts_with(byte)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void expect(char byte) { valid_ &= take(byte); }

  int read_number(int least, int most) {
    int number = 0;
    valid_ &= !rest_.empty() && pj_is_ascii_digit(rest_[0]);
    for (; !rest_.empty() && pj_is_ascii_digit(rest_[0]); rest_.remove_prefix(1)) {
      number = std::min(number * 10 + (rest_[0] - '0'), most + 1);
    }
    valid_ &= number >= least && number <= most;
    return number;
  }

  std::string read_name() {
    const bool quoted = take('<');
    std::string name;
    while (!rest_.empty() && (quoted ? rest_[0] != '>' : pj_is_ascii_letter(rest_[0]))) {
      name += rest_[0];
      rest_.remove_prefix(1);
    }
    if (quoted) expect('>');
    return name;
  }

  int32_t read_time() {
    const bool negative = !take('+') && take('-');
    int32_t seconds = read_number(0, max_hours) * seconds_per_hour;
    if (take(':')) seconds += read_number(0, 59) * 60;
    if (take(':')) seconds += read_number(0, 59);
    return negative ? -seconds : seconds;
  }

  Change read_change() {
    expect(',');
    Change change;
    if (take('M')) {
      change.month = read_number(1, 12);
      expect('.');
      change.week = read_number(1, 5);
      expect('.');
      change.day = read_number(0, 6);
    } else if (take('J')) {
      change.form = Change::Form::DayWithoutLeapDay;
      change.day = read_number(1, 365);
    } else {
      change.form = Change::Form::DayFromZero;
      change.day = read_number(0, 365);
    }
    change.time = take('/') ? read_time() : default_change_hour * seconds_per_hour;
    return change;
  }

  string_view rest_;
  bool valid_ = true;
};

int64_t day_of(const Change& change, int64_t year) {
  if (change.form == Change::Form::WeekdayOfMonth) {
    const int64_t first = pj_days_from_civil(year, change.month, 1);
    const int days = (change.day - pj_weekday(first) + 7) % 7 + 7 * (change.week - 1);
    return first + (days < pj_days_in_month(year, change.month) ? days : days - 7);
  }
  const int64_t day = pj_days_from_civil(year, 1, 1) + change.day;
  if (change.form == Change::Form::DayFromZero) return day;
  return pj_is_leap_year(year) && change.day >= day_of_first_march ? day : day - 1;
}

// A change may fall in the year before or after its own, so those of nearby years are tried too.
Period period_by_rule(const YearlyRule& rule, int64_t seconds) {
  Period period{INT64_MIN, INT64_MAX, &rule.standard};
  if (!rule.daylight) return period;
  const auto consider = [&](const Change& change, int64_t year, const LocalTime& before,
                            const LocalTime& after) {
    const int64_t moment = day_of(change, year) * PJ_SECONDS_PER_DAY + change.time - before.offset;
    if (moment > seconds) {
      period.end = std::min(period.end, moment);
    } else if (moment >= period.begin) {
      period.begin = moment;
      period.local = &after;
    }
  };
  const int64_t this_year = pj_timestamp_part({seconds, 0}, PJ_YEAR);
  for (int64_t year = this_year - 2; year <= this_year + 2; year++) {
    consider(rule.start, year, rule.standard, *rule.daylight);
    consider(rule.end, year, *rule.daylight, rule.standard);
  }
  return period;
}

int64_t signed_big_endian(const char* data, size_t size) {
  uint64_t bits = (data[0] & 0x80) != 0 ? UINT64_MAX : 0;
  for (size_t i = 0; i < size; i++) bits = bits << 8 | static_cast<uint8_t>(data[i]);
  return static_cast<int64_t>(bits);
}

// The parts of a header and its data that matter here.
struct Block {
  string_view times;
  string_view indexes;
  string_view locals;
  string_view abbreviations;
};

std::optional<Block> take_block(string_view& file, size_t time_bytes) {
  if (file.size() < header_bytes || !file.starts_with("TZif")) return std::nullopt;
  size_t counts[6];
  for (size_t i = 0; i < std::size(counts); i++) {
    counts[i] = static_cast<uint32_t>(signed_big_endian(file.data() + counts_offset + 4 * i, 4));
  }
  const auto [universal_flags, standard_flags, leap_seconds, times, locals, characters] = counts;
  bool complete = true;
  const auto take = [&](size_t size) {
    complete &= size <= file.size();
    const string_view taken = file.substr(0, size);
    file.remove_prefix(taken.size());
    return taken;
  };
  take(header_bytes);
  const Block block{take(times * time_bytes), take(times), take(locals * local_time_bytes),
                    take(characters)};
  take(leap_seconds * (time_bytes + 4) + standard_flags + universal_flags);
  return complete && locals > 0 ? std::optional(block) : std::nullopt;
}

}  // namespace

std::optional<Rules> Rules::parse(string_view file) {
  // From version 2 on, the data comes again with times of 64 bits.
  size_t time_bytes = 4;
  auto block = take_block(file, time_bytes);
  if (block && !file.empty()) {
    time_bytes = 8;
    block = take_block(file, time_bytes);
  }
  if (!block) return std::nullopt;

  Rules rules;
  for (size_t at = 0; at < block->locals.size(); at += local_time_bytes) {
    const size_t start = static_cast<uint8_t>(block->locals[at + local_time_bytes - 1]);
    if (start >= block->abbreviations.size()) return std::nullopt;
    const string_view name = block->abbreviations.substr(start);
    rules.locals_.push_back({static_cast<int32_t>(signed_big_endian(&block->locals[at], 4)),
                             std::string(name.substr(0, name.find('\0')))});
  }
  for (size_t i = 0; i < block->indexes.size(); i++) {
    rules.transitions_.push_back(signed_big_endian(&block->times[i * time_bytes], time_bytes));
    rules.local_after_.push_back(static_cast<uint8_t>(block->indexes[i]));
    if (rules.local_after_.back() >= rules.locals_.size()) return std::nullopt;
  }
  if (!std::ranges::is_sorted(rules.transitions_)) return std::nullopt;
  if (time_bytes == 4 || file == "\n\n") return rules;
  if (file.size() < 2 || file.front() != '\n' || file.back() != '\n') return std::nullopt;
  rules.rule_ = RuleReader(file.substr(1, file.size() - 2)).read();
  return rules.rule_ ? std::optional(std::move(rules)) : std::nullopt;
}

Period Rules::at(int64_t seconds) const {
  const size_t passed = std::ranges::upper_bound(transitions_, seconds) - transitions_.begin();
  const int64_t begin = passed == 0 ? INT64_MIN : transitions_[passed - 1];
  const LocalTime* local = &locals_[passed == 0 ? 0 : local_after_[passed - 1]];
  if (passed < transitions_.size()) return {begin, transitions_[passed], local};
  if (!rule_) return {begin, INT64_MAX, local};
  Period period = period_by_rule(*rule_, seconds);
  period.begin = std::max(period.begin, begin);
  return period;
}

}  // namespace pj::zone
