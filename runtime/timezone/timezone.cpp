// The system's time zones. Their names come from tzdata.zi, so a row's text never becomes a path. A
// zone's file is read when it is first asked about, and each context remembers the last period that
// it found in each zone.
#include "runtime/timezone/timezone.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>

#include "runtime/core/bytes.h"
#include "runtime/core/fork_delay.h"
#include "runtime/core/operations.h"
#include "runtime/date/date.h"
#include "runtime/text/text.h"
#include "runtime/text/unicode.h"
#include "runtime/timezone/rules.hpp"

namespace pj::zone {
namespace {

using std::string;
using std::string_view;

constexpr const char* default_folder = "/usr/share/zoneinfo";
constexpr size_t read_bytes = 32768;
constexpr size_t slots_per_name = 4;
constexpr uint32_t no_zone = UINT32_MAX;

// Empty if it cannot be read.
string read_file(const string& path) {
  const auto close = [](FILE* file) { std::fclose(file); };
  const std::unique_ptr<FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
  string content;
  for (size_t got = read_bytes; file != nullptr && got == read_bytes;) {
    const size_t size = content.size();
    content.resize(size + read_bytes);
    got = std::fread(content.data() + size, 1, read_bytes, file.get());
    content.resize(size + got);
  }
  return content;
}

string_view take_until(string_view& rest, char separator) {
  const string_view taken = rest.substr(0, rest.find(separator));
  rest.remove_prefix(std::min(taken.size() + 1, rest.size()));
  return taken;
}

// Of the size and the last two words, which tell nearly all names apart. It ignores ASCII case.
size_t hash_of(pj_text name) {
  constexpr uint64_t multiplier = 0x9E3779B97F4A7C15;
  const size_t size = std::min<size_t>(name.size, PJ_VECTOR_BYTES);
  const size_t word_size = std::min<size_t>(size, PJ_WORD_BYTES);
  const char* end = name.data + name.size;
  const uint64_t before = pj_load_short_word(end - size, word_size) | PJ_EACH_BYTE(PJ_CASE_BIT);
  const uint64_t last = pj_load_short_word(end - word_size, word_size) | PJ_EACH_BYTE(PJ_CASE_BIT);
  return ((std::rotl(before * multiplier, 32) + last + name.size) * multiplier) >> 48;
}

class Database {
 public:
  static Database& instance() {
    static std::atomic<Database*> built;
    if (built == nullptr) {
      const ForkDelay delay;
      static Database database;
      built = &database;
    }
    return *built;
  }

  size_t size() const { return names_.size(); }
  size_t longest_name() const { return longest_name_; }
  pj_text name_of(size_t index) const {
    return {names_[index].name.data(), names_[index].name.size()};
  }

  uint32_t find(pj_text name) const { return slots_[slot_of(name)]; }

  // Null if the zone's file is missing or damaged.
  const Rules* rules_of(size_t index) {
    const ForkDelay delay;
    const std::lock_guard lock(mutex_);
    std::unique_ptr<Rules>& rules = rules_[index];
    if (rules == nullptr && !unreadable_[index]) {
      auto parsed = Rules::parse(read_file(folder_ + names_[index].name));
      // Some systems package the files of old names apart.
      if (!parsed) parsed = Rules::parse(read_file(folder_ + names_[index].target));
      if (parsed) rules = std::make_unique<Rules>(std::move(*parsed));
      unreadable_[index] = !parsed;
    }
    return rules.get();
  }

 private:
  struct Entry {
    string name;
    string target;  // of a link; a zone's own name
  };

  Database() {
    const char* chosen = std::getenv("TZDIR");
    folder_ = string(chosen != nullptr && *chosen != '\0' ? chosen : default_folder) + '/';
    const string list = read_file(folder_ + "tzdata.zi");
    for (string_view rest = list; !rest.empty();) {
      string_view line = take_until(rest, '\n');
      const string_view kind = take_until(line, ' ');
      if (kind != "Z" && kind != "L") continue;
      const string_view target = take_until(line, ' ');
      names_.push_back({string(kind == "Z" ? target : take_until(line, ' ')), string(target)});
    }
    rules_.resize(size());
    unreadable_.resize(size());
    slots_.assign(std::bit_ceil(size() * slots_per_name + 1), no_zone);
    for (uint32_t index = 0; index < size(); index++) {
      slots_[slot_of(name_of(index))] = index;
      longest_name_ = std::max(longest_name_, name_of(index).size);
    }
  }

  // The slot that has the name, or the empty one where it belongs.
  size_t slot_of(pj_text name) const {
    for (size_t slot = hash_of(name);; slot++) {
      slot &= slots_.size() - 1;
      if (slots_[slot] == no_zone) return slot;
      const pj_text held = name_of(slots_[slot]);
      if (held.size == name.size && pj_same_bytes(held.data, name.data, name.size, true)) {
        return slot;
      }
    }
  }

  string folder_;
  std::vector<Entry> names_;
  std::vector<uint32_t> slots_;
  size_t longest_name_ = 0;
  std::mutex mutex_;  // guards the rest
  std::vector<std::unique_ptr<Rules>> rules_;
  std::vector<bool> unreadable_;
};

struct LastPeriod {
  const Rules* rules = nullptr;
  Period period;
};
using Memory = std::vector<LastPeriod>;

// It has no local time if the zone cannot be read.
const Period& period_at(pj_context* context, size_t index, int64_t seconds) {
  pj_cache& cache = context->caches[PJ_CACHE_ZONE];
  if (cache.state == nullptr) {
    cache = {new Memory(pj_zone_count()), [](void* state) { delete static_cast<Memory*>(state); }};
  }
  auto& [rules, period] = (*static_cast<Memory*>(cache.state))[index];
  if (seconds < period.begin || seconds >= period.end) {
    if (rules == nullptr) rules = Database::instance().rules_of(index);
    period = rules == nullptr ? Period{INT64_MIN, INT64_MAX, nullptr} : rules->at(seconds);
  }
  return period;
}

// The local time for the arguments of ZoneOffset and ZoneAbbreviation, or null.
const LocalTime* local_time_of(pj_context* context, const pj_value* const* arguments) {
  const auto index = static_cast<size_t>(arguments[0]->as.integer);
  if (index >= pj_zone_count()) return nullptr;
  return period_at(context, index, pj_timestamp_from_ticks(arguments[1]->as.integer).seconds).local;
}

// Further out the rules' own arithmetic would overflow.
int64_t within_reach(int64_t seconds) {
  constexpr int64_t reach = int64_t{1} << 50;
  return std::clamp(seconds, -reach, reach);
}

int32_t offset_of_local_time(pj_context* context, int64_t zone, int64_t local) {
  if (pj_is_fixed_zone(zone)) return static_cast<int32_t>(zone - PJ_UTC);
  local = within_reach(local);
  Period period = period_at(context, zone, local - PJ_SECONDS_PER_DAY);
  while (period.end <= local + PJ_SECONDS_PER_DAY) {
    const Period next = period_at(context, zone, period.end);
    if (period.end + next.local->offset > local) break;
    period = next;
  }
  return period.local->offset;
}

pj_timestamp shifted(pj_timestamp time, int32_t seconds) {
  if (__builtin_add_overflow(time.seconds, seconds, &time.seconds))
    time.seconds = seconds < 0 ? INT64_MIN : INT64_MAX;
  time.is_instant ^= 1;
  return time;
}

// A sign, then HH, HHMM or HH:MM.
bool parse_offset(string_view text, int64_t* zone) {
  if (text.size() < 3) return false;
  string digits(text.substr(1));
  if (digits.size() == 5 && digits[2] == ':') digits.erase(2, 1);
  if (digits.size() == 2) digits += "00";
  if (digits.size() != 4 || !std::ranges::all_of(digits, pj_is_ascii_digit)) return false;
  const int hours = std::stoi(digits) / 100;
  const int minutes = std::stoi(digits) % 100;
  *zone = PJ_UTC + (text[0] == '-' ? -1 : 1) * (hours * 3600 + minutes * 60);
  return hours < 24 && minutes < 60;
}

bool is_signed(pj_text name) { return name.size > 0 && (*name.data == '+' || *name.data == '-'); }

}  // namespace
}  // namespace pj::zone

using pj::zone::Database;
using pj::zone::local_time_of;
using pj::zone::no_zone;

size_t pj_zone_count(void) { return Database::instance().size(); }

pj_text pj_zone_name(size_t index) { return Database::instance().name_of(index); }

bool pj_find_zone(pj_context* context, pj_text name, int64_t* zone) {
  if (pj::zone::is_signed(name)) return pj::zone::parse_offset({name.data, name.size}, zone);
  *zone = PJ_UTC;
  for (const std::string_view utc : {"utc", "z"}) {
    if (name.size == utc.size() && pj_same_bytes(name.data, std::data(utc), name.size, true))
      return true;
  }
  const uint32_t index = Database::instance().find(name);
  if (index == no_zone) return false;
  const pj::zone::Period& period = pj::zone::period_at(context, index, 0);
  if (period.local == nullptr) return false;
  const bool never_changes = period.begin == INT64_MIN && period.end == INT64_MAX;
  *zone = never_changes ? PJ_UTC + period.local->offset : index;
  return true;
}

int32_t pj_offset_at(pj_context* context, int64_t zone, int64_t seconds) {
  if (pj_is_fixed_zone(zone)) return static_cast<int32_t>(zone - PJ_UTC);
  return pj::zone::period_at(context, zone, pj::zone::within_reach(seconds)).local->offset;
}

int64_t pj_next_change(pj_context* context, int64_t zone, int64_t seconds) {
  return pj::zone::period_at(context, zone, pj::zone::within_reach(seconds)).end;
}

pj_timestamp pj_local_of(pj_context* context, pj_timestamp time, int64_t zone) {
  if (time.is_instant == 0) return time;
  return pj::zone::shifted(time, pj_offset_at(context, zone, time.seconds));
}

pj_timestamp pj_instant_of(pj_context* context, pj_timestamp time, int64_t zone) {
  if (time.is_instant != 0) return time;
  return pj::zone::shifted(time, -pj::zone::offset_of_local_time(context, zone, time.seconds));
}

// An offset is no name: PostgreSQL would take its sign the other way round.
PJ_DEFINE(pj_zone_named) {
  const pj_text name = arguments[0]->as.text;
  int64_t zone = 0;
  if (pj::zone::is_signed(name) || !pj_find_zone(context, name, &zone)) return pj_set_null(result);
  return pj_set_integer(result, PJ_LONG, zone);
}

PJ_DEFINE(pj_to_zone) {
  const Database& database = Database::instance();
  const pj_text name = arguments[0]->as.text;
  uint32_t index = database.find(name);
  // The Kelvin sign and the long s fold to ASCII.
  if (index == no_zone && name.size <= database.longest_name() * PJ_MAX_CHARACTER_BYTES &&
      !pj_is_ascii(name)) {
    char* folded = pj_text_buffer(context, pj_fold_bound(name.size));
    index = database.find({folded, pj_fold_text(name, folded)});
  }
  return index == no_zone ? pj_set_null(result) : pj_set_integer(result, PJ_LONG, index);
}

PJ_DEFINE(pj_zone_offset) {
  const auto* local = local_time_of(context, arguments);
  return local == nullptr ? pj_set_null(result) : pj_set_integer(result, PJ_LONG, local->offset);
}

PJ_DEFINE(pj_zone_abbreviation) {
  const auto* local = local_time_of(context, arguments);
  if (local == nullptr) return pj_set_null(result);
  return pj_set_text(result, local->abbreviation.data(), local->abbreviation.size());
}
