// Eight threads compile, run and evict PREDJIT_BENCH_SOAK distinct expressions through a small
// cache. Every answer is checked, and memory is sampled after each fifth of them.
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <fstream>
#include <iterator>
#include <thread>

#include "benchmarks/library/harness.hpp"

namespace pj::bench {
namespace {

bool answers_rightly(int64_t number) try {
  const Query query{.source = "x * 3 > " + std::to_string(3 * number), .dialect = "expr"};
  const predjit_field field{"x", PREDJIT_LONG};
  predjit::Evaluator evaluator = compile(query).bind_row({&field, 1});
  const predjit_value equal{PREDJIT_LONG, {number}};
  const predjit_value above{PREDJIT_LONG, {number + 1}};
  return !evaluator.match_row(&equal) && evaluator.match_row(&above) &&
         predjit_compile_seconds(evaluator.get()) > 0;
} catch (const predjit::Error&) {
  return false;
}

void sample_memory(benchmark::State& state, const std::string& suffix) {
  double pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  state.counters["resident_bytes_" + suffix] = pages * getpagesize();
  std::ifstream maps("/proc/self/maps");
  state.counters["mappings_" + suffix] =
      static_cast<double>(std::count(std::istreambuf_iterator<char>(maps), {}, '\n'));
}

void soak(benchmark::State& state) {
  constexpr int thread_count = 8;
  constexpr int samples = 5;
  const int64_t share = std::stoll(setting("SOAK", "10000")) / samples;
  predjit_limits usual{.size = sizeof usual};
  predjit_get_limits(&usual);
  predjit_limits small = usual;
  small.cache_bytes = size_t{1} << 20;
  predjit::check(predjit_set_limits(&small));
  std::atomic<bool> is_right = true;
  while (state.KeepRunning()) {
    for (int sample = 0; sample < samples; sample++) {
      std::vector<std::jthread> threads(thread_count);
      for (int thread = 0; thread < thread_count; thread++) {
        threads[thread] = std::jthread([&, thread] {
          for (int64_t i = thread; i < share; i += thread_count) {
            if (!answers_rightly(sample * share + i)) is_right = false;
          }
        });
      }
      threads.clear();
      sample_memory(state, std::to_string(sample + 1));
    }
  }
  predjit::check(predjit_set_limits(&usual));
  if (!is_right) throw std::runtime_error("an answer was wrong");
}

const auto* const registered = add("soak", soak)->Iterations(1)->UseRealTime();

}  // namespace
}  // namespace pj::bench
