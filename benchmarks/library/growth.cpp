// How the time to compile and bind grows with ten times the terms, or ten times the columns.
#include <fmt/format.h>

#include <algorithm>

#include "benchmarks/library/harness.hpp"

namespace pj::bench {
namespace {

struct Chain {
  const char* name;
  const char* dialect;
  const char* before;
  const char* term;  // {0} is its number
  const char* separator;
  const char* after = "";
  bool reads_many_columns = false;
};

constexpr Chain growing_chains[] = {
    {"terms/text_equal", "text", "? ", "k{0}", " ; "},
    {"terms/text_contains", "text", "? ", "~ k{0}x", " ; "},
    {"terms/text_bounds", "text", "", "> -{0}", " ; "},
    {"terms/text_ranges", "text", "? ", "( > {0}1 ; < {0}4 )", " ; "},
    {"terms/compare", "compare", "$OR[", "$c0 == {0}k", ", ", "]"},
    {"terms/compare_wildcard", "compare", "$OR[", "$c0 iswcm a*{0}", ", ", "]"},
    {"terms/compare_regex", "compare", "$OR[", "$c0 regex /k{0}[a-z]x/", ", ", "]"},
    {"terms/expr_or", "expr", "", "c0 == 'k{0}'", " or "},
    {"terms/expr_and", "expr", "", "int::parse(c0) != {0}", " and "},
    {"terms/expr_join", "expr", "", "c0 + '{0}'", " + ", " == 'a'"},
    {"terms/shape", "shape", "", "'k{0}'", " | "},
    {"terms/capture", "capture", "", "'k{0}' digit+", " | "},
    {"columns/compare", "compare", "$OR[", "$c{0} > 1", ", ", "]", true},
    {"columns/expr", "expr", "", "c{0} == 'a'", " and ", "", true},
    {"columns/shape", "shape", "{", "'c{0}': 'a'", ", ", "}", true},
    {"columns/one_read", "expr", "c0 == 'a'", "", "", "", true},
};

double seconds_to_bind(const Chain& chain, size_t size) {
  std::string source = chain.before;
  for (size_t i = 0; i < size; i++) {
    source += (i > 0 ? chain.separator : "") + fmt::format(fmt::runtime(chain.term), i);
  }
  source += chain.after;

  const auto release = [](ArrowSchema*) {};
  std::vector<std::string> names(chain.reads_many_columns ? size : 1);
  std::vector<ArrowSchema> columns(names.size());
  std::vector<ArrowSchema*> children(names.size());
  for (size_t i = 0; i < names.size(); i++) {
    names[i] = fmt::format("c{}", i);
    children[i] = &(columns[i] = {.format = "u", .name = names[i].c_str(), .release = release});
  }
  const ArrowSchema table{.format = "+s",
                          .n_children = std::ssize(children),
                          .children = children.data(),
                          .release = release};
  predjit::Options options;
  options.dialect = chain.dialect;
  if (chain.dialect == std::string_view("shape") && !chain.reads_many_columns)
    options.column = "c0";

  constexpr int repeats = 3;
  std::array<double, repeats> times{};
  for (double& seconds : times) {
    empty_cache();
    seconds = seconds_of(
        [&] { benchmark::DoNotOptimize(predjit::Predicate(source, options).bind(table)); });
  }
  return std::ranges::min(times);
}

const bool registered = [] {
  for (const Chain& chain : growing_chains) {
    add(fmt::format("growth/{}", chain.name), [&chain](benchmark::State& state) {
      const size_t size = chain.reads_many_columns ? 1000 : 2000;
      while (state.KeepRunning()) {
        const double small = seconds_to_bind(chain, size);
        const double large = seconds_to_bind(chain, 10 * size);
        state.counters["small_ms"] = small * 1e3;
        state.counters["large_ms"] = large * 1e3;
        state.counters["ratio"] = large / small;
      }
    })->Iterations(1);
  }
  return true;
}();

}  // namespace
}  // namespace pj::bench
