// Counts from one clock to another. Time is cut into stretches of a few weeks, in nearly all of
// which a zone changes its offset at most once. Each is looked up when a row first falls in it.
#include <bit>

#include "engine/executor/loops/loop_call.hpp"
#include "runtime/number/decimal.h"
#include "runtime/timezone/timezone.h"

namespace pj {
namespace {

// All in the unit of the counts.
struct Stretch {
  int64_t number = INT64_MIN;  // the counts in it, shifted down
  int64_t change = 0;
  std::array<int64_t, 2> shifts{};  // before the change, and from then on
};

struct Stretches final : Learned {
  static constexpr int64_t seconds_in_one = int64_t{1} << 21;  // at the least

  std::array<Stretch, 1024> by_number;
};

// False if it has more than one change, or is near the end of the counts.
[[gnu::noinline]] bool learn(LoopCall& call, int64_t per_second, int bits, int64_t number,
                             Stretch& stretch) {
  constexpr int64_t most_count = int64_t{1} << 62;
  constexpr int64_t most_seconds = int64_t{1} << 40;
  const int64_t zone = call.fixed(1).as.integer;
  const bool to_instant = (call.node->site.option & PJ_TO_INSTANT) != 0;
  const int64_t first = number * (int64_t{1} << bits);
  if (first < -most_count || first > most_count || std::abs(first / per_second) > most_seconds)
    return false;
  // A local time is within a day of its instant.
  constexpr int64_t margin = int64_t{2} * PJ_SECONDS_PER_DAY;
  const int64_t begin = first / per_second - margin;
  const int64_t end = (first + (int64_t{1} << bits)) / per_second + margin;
  const int64_t change = std::min(end, pj_next_change(&call.context, zone, begin));
  if (change < end && pj_next_change(&call.context, zone, change) < end) return false;
  const int64_t before = pj_offset_at(&call.context, zone, begin);
  const int64_t after = change < end ? pj_offset_at(&call.context, zone, change) : before;
  const int64_t factor = to_instant ? -per_second : per_second;
  stretch = {
      number, (change + (to_instant ? after : 0)) * per_second, {before * factor, after * factor}};
  return true;
}

}  // namespace

void shift_counts(LoopCall& call) {
  const auto per_second = static_cast<int64_t>(
      pj_power_of_ten(static_cast<int>(call.node->site.option & PJ_FIRST_OPTION_MASK)));
  const int bits =
      std::bit_width(static_cast<uint64_t>(Stretches::seconds_in_one * per_second - 1));
  auto& stretches = call.learned<Stretches>().by_number;
  call.for_each_row([=, &call, &stretches, counts = Numbers<int64_t>(call.argument(0)),
                     shifted = call.words()](int row) PJ_ALWAYS_INLINE {
    const int64_t count = counts[row];
    Stretch& stretch = stretches[static_cast<uint64_t>(count >> bits) % stretches.size()];
    if (stretch.number != count >> bits && !learn(call, per_second, bits, count >> bits, stretch))
      return false;
    shifted[row] = count + stretch.shifts[count >= stretch.change ? 1 : 0];
    return true;
  });
}

}  // namespace pj
