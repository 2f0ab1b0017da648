// What the benchmarks of the table share: its queries, its data and the ways of timing.
#pragma once

#include <benchmark/benchmark.h>

#include <ctime>
#include <functional>

#include "benchmarks/data/array.hpp"
#include "predjit/predjit.hpp"

namespace pj::bench {

struct Query {
  std::string name;
  std::string columns;  // separated by commas
  std::string source;
  std::string dialect = "text";
};

// The nine of the text dialect, then regex and typed.
const std::vector<Query>& queries();
const Query& query_named(std::string_view name);
// Any-chains of 2 to 10,000 equalities.
std::vector<Query> chains();

// The environment variable PREDJIT_BENCH_`name`.
std::string setting(const std::string& name, const std::string& otherwise);
// PREDJIT_BENCH_ROWS, or four million.
int64_t table_rows();

// The query's column, or a struct of its columns if its dialect reads rows.
SharedArray data_for(const Query& query, int64_t rows, std::string_view layout = "plain");

predjit::Predicate compile(const Query& query, predjit_tier tier = PREDJIT_TIER_JIT,
                           predjit_cpu cpu = PREDJIT_CPU_HOST);
void empty_cache();

// Loads every byte of every buffer with the host's widest vectors, and does nothing else.
void read_buffers(const Array& data);

// The thread's own clock leaves out the time that other programs take from it.
double seconds_of(const std::function<void()>& action, clockid_t clock = CLOCK_THREAD_CPUTIME_ID);
// Runs the benchmark's iterations, and returns the time of each in ascending order.
std::vector<double> time_iterations(benchmark::State& state, const std::function<void()>& action,
                                    clockid_t clock = CLOCK_THREAD_CPUTIME_ID);

// Registers a benchmark whose exceptions become its error.
benchmark::internal::Benchmark* add(const std::string& name,
                                    const std::function<void(benchmark::State&)>& body);

struct Allocations {
  int64_t calls = 0;
  int64_t bytes = 0;
};
// What the calling thread asks of malloc and its relatives during the action.
Allocations allocations_of(const std::function<void()>& action);

}  // namespace pj::bench
