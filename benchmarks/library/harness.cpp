#include "benchmarks/library/harness.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <sstream>

#include "benchmarks/data/columns.hpp"

namespace pj::bench {
namespace {

// Columns of the usual length are kept, and the last of any other.
SharedArray cached_column(const std::string& name, int64_t rows) {
  static std::map<std::string, SharedArray> usual;
  static SharedArray other;
  SharedArray& kept = rows == table_rows() ? usual[name] : other;
  if (!kept || kept->length() != rows || kept->parts().name != name) {
    kept.reset();
    kept = generate_column(name, rows);
  }
  return kept;
}

#ifdef __x86_64__
[[gnu::target_clones("avx512f", "avx2", "default")]]
#endif
uint64_t fold(const char* bytes, size_t size) {
  constexpr size_t lanes = 16;
  uint64_t sums[lanes] = {};
  size_t at = 0;
  for (; at + sizeof sums <= size; at += sizeof sums) {
#pragma GCC unroll 16
    for (size_t lane = 0; lane < lanes; ++lane) {
      uint64_t word;
      std::memcpy(&word, bytes + at + lane * sizeof word, sizeof word);
      sums[lane] += word;
    }
  }
  uint64_t total = 0;
  for (const uint64_t sum : sums) total ^= sum;
  for (; at < size; ++at) total += bytes[at];
  return total;
}

}  // namespace

const std::vector<Query>& queries() {
  static const std::vector<Query> all{
      {"any_of", "browser", "? ^ chrom ; firefox ; vivaldi ; opera"},
      {"icontains", "agent", "~ android"},
      {"contains", "url", "~~ /checkout/"},
      {"isuffix", "url", "$ .pdf"},
      {"unicode_eq", "city", "münchen"},
      {"number_text", "amount", ">= 5 ; <= 10"},
      {"friday13", "stamp", "%d 13 ; %w 5"},
      {"semver", "version", "@s ^2.5.0 || >=7.1.0"},
      {"zone", "zone", "%z < +00:00"},
      {"regex", "url", R"($url regex /\/(cart|checkout)\/[0-9]+\.html$/)", "compare"},
      {"typed", "qty,price", "qty * price > 1000.0 and qty % 2 == 0", "expr"}};
  return all;
}

const Query& query_named(std::string_view name) {
  return *std::ranges::find(queries(), name, &Query::name);
}

std::vector<Query> chains() {
  std::vector<Query> all;
  for (const int length : {2, 10, 100, 1000, 10'000}) {
    Query& chain = all.emplace_back(Query{"chain_" + std::to_string(length), "user", "?"});
    // A stride that is coprime to the number of users visits each once.
    for (int index = 1; index <= length; ++index) {
      chain.source += " u" + std::to_string(index * 7919 % 100'000) + " ;";
    }
  }
  return all;
}

std::string setting(const std::string& name, const std::string& otherwise) {
  const char* value = std::getenv(("PREDJIT_BENCH_" + name).c_str());
  return value != nullptr ? value : otherwise;
}

int64_t table_rows() {
  static const int64_t rows = std::max(1LL, std::stoll(setting("ROWS", "4000000")));
  return rows;
}

SharedArray data_for(const Query& query, int64_t rows, std::string_view layout) {
  std::vector<SharedArray> columns;
  std::istringstream names(query.columns);
  for (std::string name; std::getline(names, name, ',');) {
    columns.push_back(with_layout(cached_column(name, rows), layout));
  }
  const bool reads_one_value = query.dialect == "text" || query.dialect == "capture";
  return reads_one_value ? columns.at(0) : make_struct(std::move(columns));
}

predjit::Predicate compile(const Query& query, predjit_tier tier, predjit_cpu cpu) {
  predjit::Options options;
  options.dialect = query.dialect.c_str();
  options.tier = tier;
  options.cpu = cpu;
  return predjit::Predicate(query.source, options);
}

void empty_cache() {
  predjit_limits limits{.size = sizeof limits};
  predjit_get_limits(&limits);
  predjit::check(predjit_set_limits(&limits));
}

void read_buffers(const Array& data) {
  for (const Buffer& buffer : data.parts().buffers) {
    benchmark::DoNotOptimize(fold(buffer.data(), buffer.size()));
  }
  for (const SharedArray& child : data.parts().children) read_buffers(*child);
  if (data.parts().dictionary) read_buffers(*data.parts().dictionary);
}

double seconds_of(const std::function<void()>& action, clockid_t clock) {
  timespec start{};
  timespec end{};
  clock_gettime(clock, &start);
  action();
  clock_gettime(clock, &end);
  return static_cast<double>(end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) * 1e-9;
}

std::vector<double> time_iterations(benchmark::State& state, const std::function<void()>& action,
                                    clockid_t clock) {
  std::vector<double> times;
  while (state.KeepRunning()) times.push_back(seconds_of(action, clock));
  std::ranges::sort(times);
  return times;
}

benchmark::internal::Benchmark* add(const std::string& name,
                                    const std::function<void(benchmark::State&)>& body) {
  const auto guarded = [body](benchmark::State& state) {
    try {
      body(state);
    } catch (const std::exception& error) {
      state.SkipWithError(error.what());
    }
  };
  return benchmark::RegisterBenchmark(name.c_str(), guarded)->Unit(benchmark::kMillisecond);
}

}  // namespace pj::bench
