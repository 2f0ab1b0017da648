// What is paid before the first row: compiling, a cache hit, and the auto tier's choice.
#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "benchmarks/library/harness.hpp"

namespace pj::bench {
namespace {

constexpr int compile_repeats = 7;
constexpr int tier_repeats = 4;
constexpr int64_t first_call_rows = 1000;
// The interpreter's time is in proportion to the rows, so beyond this many it is scaled.
constexpr int64_t most_interpreted_rows = 300'000;

// From the source text to the count, with nothing cached.
double cold_seconds(const Query& query, predjit_tier tier, const Array& data, int64_t rows) {
  empty_cache();
  return seconds_of([&] { compile(query, tier).bind(data.schema()).count(data.slice(0, rows)); });
}

void compile_anew(benchmark::State& state, const Query& query) {
  const SharedArray data = data_for(query, 1);
  const std::vector<double> times =
      time_iterations(state, [&] { cold_seconds(query, PREDJIT_TIER_JIT, *data, 1); });
  state.counters["median_ms"] = times[times.size() / 2] * 1e3;
}

void hit_cache(benchmark::State& state, const Query& query) {
  const SharedArray data = data_for(query, 1);
  compile(query).bind(data->schema()).count(data->array());
  while (state.KeepRunning()) benchmark::DoNotOptimize(compile(query).bind(data->schema()));
}

// Alone in a process, this includes all that the library sets up on first use.
void call_first(benchmark::State& state, const Query& query) {
  const SharedArray data = data_for(query, first_call_rows);
  while (state.KeepRunning()) {
    state.SetIterationTime(cold_seconds(query, PREDJIT_TIER_AUTO, *data, first_call_rows));
  }
}

void compare_tiers(benchmark::State& state, const Query& query, int64_t rows, int64_t most_rows) {
  const SharedArray data = data_for(query, most_rows);
  // A tier's runs are consecutive, so that none always finds the processor's caches full of LLVM.
  const auto best = [&](predjit_tier tier, int64_t count) {
    double seconds = std::numeric_limits<double>::max();
    for (int run = 0; run < tier_repeats; ++run) {
      seconds = std::min(seconds, cold_seconds(query, tier, *data, count));
    }
    return seconds * rows / count;
  };
  const double interpreted = best(PREDJIT_TIER_INTERPRET, std::min(rows, most_interpreted_rows));
  const double compiled = best(PREDJIT_TIER_JIT, rows);
  double automatic = 0;
  while (state.KeepRunning()) automatic = best(PREDJIT_TIER_AUTO, rows);
  state.counters["interpret_ms"] = interpreted * 1e3;
  state.counters["jit_ms"] = compiled * 1e3;
  state.counters["auto_ms"] = automatic * 1e3;
  state.counters["auto_over_best"] = automatic / std::min(interpreted, compiled);
}

void add_compile(const Query& query) {
  add("compile/" + query.name, [query](benchmark::State& state) {
    compile_anew(state, query);
  })->Iterations(compile_repeats);
}

const bool registered = [] {
  for (const Query& query : queries()) {
    add_compile(query);
    add("cache_hit/" + query.name, [query](benchmark::State& state) {
      hit_cache(state, query);
    })->Unit(benchmark::kNanosecond);
    add("first_call/" + query.name, [query](benchmark::State& state) { call_first(state, query); })
        ->Iterations(1)
        ->UseManualTime();
  }
  for (const Query& chain : chains()) add_compile(chain);
  constexpr int64_t most_rows = 10'000'000;
  for (const char* name : {"any_of", "unicode_eq", "semver"}) {
    for (const int64_t rows :
         {1, 100, 1000, 10'000, 30'000, 100'000, 300'000, 1'000'000, 10'000'000}) {
      add(fmt::format("tiers/{}/{}", name, rows), [name, rows](benchmark::State& state) {
        compare_tiers(state, query_named(name), rows, most_rows);
      })->Iterations(1);
    }
  }
  return true;
}();

}  // namespace
}  // namespace pj::bench
