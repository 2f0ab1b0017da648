// What is paid before the first row: compiling, a cache hit, and a process's first call.
#include "benchmarks/library/harness.hpp"

namespace pj::bench {
namespace {

constexpr int compile_repeats = 7;
constexpr int64_t first_call_rows = 1000;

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
  return true;
}();

}  // namespace
}  // namespace pj::bench
