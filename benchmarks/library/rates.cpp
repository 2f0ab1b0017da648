// The cost of a row once the code is compiled, beside a plain read of the same buffers.
//
// `adhoc` runs any expression, for profiling. It is there if PREDJIT_BENCH_EXPR is set, and also
// takes PREDJIT_BENCH_COLUMNS, _DIALECT, _LAYOUT, _BATCH, _CPU and _THREADS.
#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <map>

#include "benchmarks/library/harness.hpp"

namespace pj::bench {
namespace {

constexpr int read_passes = 5;
constexpr int64_t database_batch_rows = 2048;

struct Variant {
  std::string layout = "plain";
  int64_t rows = table_rows();
  int64_t batch_rows = std::numeric_limits<int32_t>::max();
  predjit_cpu cpu = PREDJIT_CPU_HOST;
  unsigned threads = 1;
};

const std::map<std::string, predjit_cpu> cpus{
    {"host", PREDJIT_CPU_HOST}, {"avx2", PREDJIT_CPU_AVX2}, {"baseline", PREDJIT_CPU_BASELINE}};

void report_rate(benchmark::State& state, int64_t rows, unsigned threads,
                 const std::function<int64_t()>& count) {
  const auto per_row = [rows](auto total) { return static_cast<double>(total) / rows; };
  const int64_t matches = count();
  const Allocations allocations = allocations_of(count);
  const auto recount = [&] {
    if (count() != matches) throw std::runtime_error("the count changed between two runs");
  };
  const std::vector<double> times =
      time_iterations(state, recount, threads > 1 ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID);
  state.counters["ns_per_row"] = per_row(times.front() * 1e9);
  state.counters["match_percent"] = per_row(100 * matches);
  state.counters["allocations"] = allocations.calls;
  state.counters["allocated_bytes"] = allocations.bytes;
}

void count_batches(benchmark::State& state, const Query& query, const Variant& variant) {
  const SharedArray data = data_for(query, variant.rows, variant.layout);
  predjit::Evaluator evaluator = compile(query, PREDJIT_TIER_JIT, variant.cpu).bind(data->schema());
  evaluator.set_threads(variant.threads);
  report_rate(state, variant.rows, variant.threads, [&] {
    int64_t matches = 0;
    for (int64_t first = 0; first < variant.rows; first += variant.batch_rows) {
      matches += evaluator.count(data->slice(first, variant.batch_rows));
    }
    return matches;
  });
  double read = std::numeric_limits<double>::max();
  for (int pass = 0; pass < read_passes; ++pass) {
    read = std::min(read, seconds_of([&] { read_buffers(*data); }));
  }
  state.counters["read_ns"] = read * 1e9 / variant.rows;
}

predjit_value value_at(const Array& column, int64_t row) {
  if (column.is_plain_text()) {
    const std::string_view text = column.text(row);
    return {PREDJIT_STRING, {.text = {std::data(text), text.size()}}};
  }
  if (column.parts().format == "l") return {PREDJIT_LONG, {.integer = column.number<int64_t>(row)}};
  return {PREDJIT_DOUBLE, {.real = column.number<double>(row)}};
}

void count_single_rows(benchmark::State& state, const Query& query) {
  const int64_t rows = std::min<int64_t>(table_rows(), 200'000);
  const SharedArray data = data_for(query, table_rows());
  const bool is_row = !data->parts().children.empty();
  const std::vector<SharedArray> columns = is_row ? data->parts().children : std::vector{data};
  std::vector<predjit_field> fields;
  fields.reserve(columns.size());
  for (const SharedArray& column : columns) {
    fields.push_back({is_row ? column->parts().name.c_str() : nullptr, value_at(*column, 0).type});
  }
  std::vector<predjit_value> values;
  for (int64_t row = 0; row < rows; ++row) {
    for (const SharedArray& column : columns) values.push_back(value_at(*column, row));
  }
  predjit::Evaluator evaluator = compile(query).bind_row(fields);
  report_rate(state, rows, 1, [&] {
    int64_t matches = 0;
    for (size_t at = 0; at < values.size(); at += fields.size()) {
      matches += evaluator.match_row(&values[at]) ? 1 : 0;
    }
    return matches;
  });
}

void add_rate(const std::string& group, const Query& query, const Variant& variant) {
  add(fmt::format("{}/{}", group, query.name),
      [query, variant](benchmark::State& state) { count_batches(state, query, variant); });
}

void add_adhoc(const std::string& source) {
  add("adhoc", [source](benchmark::State& state) {
    count_batches(state, {"", setting("COLUMNS", "url"), source, setting("DIALECT", "text")},
                  {.layout = setting("LAYOUT", "plain"),
                   .batch_rows = std::max(1, std::stoi(setting("BATCH", "2000000000"))),
                   .cpu = cpus.at(setting("CPU", "host")),
                   .threads = static_cast<unsigned>(std::stoul(setting("THREADS", "1")))});
  });
}

const bool registered = [] {
  for (const Query& query : queries()) {
    add_rate("query", query, {});
    add_rate("batches", query, {.batch_rows = database_batch_rows});
    add_rate("avx2", query, {.cpu = PREDJIT_CPU_AVX2});
    add_rate("baseline", query, {.cpu = PREDJIT_CPU_BASELINE});
    add_rate("threads", query, {.threads = 2});
    add_rate("nulls", query, {.layout = "nulls"});
    if (query.name != "typed") add_rate("views", query, {.layout = "views"});
    add("row/" + query.name, [query](benchmark::State& state) { count_single_rows(state, query); });
  }
  for (const char* name : {"any_of", "icontains", "unicode_eq", "number_text", "semver", "zone"}) {
    add_rate("dictionary", query_named(name), {.layout = "dictionary"});
  }
  for (const char* name : {"any_of", "isuffix", "number_text", "semver", "typed"}) {
    add_rate("tenfold", query_named(name), {.rows = 10 * table_rows()});
  }
  for (const Query& chain : chains()) add_rate("query", chain, {});
  if (const std::string source = setting("EXPR", ""); !source.empty()) add_adhoc(source);
  return true;
}();

}  // namespace
}  // namespace pj::bench
