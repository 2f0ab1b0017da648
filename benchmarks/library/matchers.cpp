// The DFA and the search for many substrings, beside the libraries that could replace them. Each
// library takes a row at a time. Vectorscan also searches for substrings in all the rows at once.
#include <fmt/format.h>
#include <hs.h>
#include <re2/re2.h>

#include <algorithm>
#include <limits>
#include <memory>

#include "benchmarks/library/harness.hpp"

namespace pj::bench {
namespace {

using Words = std::vector<std::string>;

class Vectorscan {
 public:
  Vectorscan(const Words& patterns, unsigned flags) {
    std::vector<const char*> texts;
    std::vector<unsigned> numbers;
    for (const std::string& pattern : patterns) {
      numbers.push_back(texts.size());
      texts.push_back(pattern.c_str());
    }
    const std::vector<unsigned> all_flags(texts.size(), flags);
    hs_compile_error_t* error = nullptr;
    if (hs_compile_multi(texts.data(), all_flags.data(), numbers.data(), texts.size(),
                         HS_MODE_BLOCK, nullptr, &database_, &error) != HS_SUCCESS ||
        hs_alloc_scratch(database_, &scratch_) != HS_SUCCESS) {
      throw std::runtime_error("Vectorscan refuses " + patterns[0]);
    }
  }
  Vectorscan(const Vectorscan&) = delete;
  Vectorscan& operator=(const Vectorscan&) = delete;
  ~Vectorscan() {
    hs_free_scratch(scratch_);
    hs_free_database(database_);
  }

  // Calls `visit(pattern, end)` for each match, until it returns true. True if it did.
  template <typename Visit>
  [[nodiscard]] bool scan(std::string_view text, Visit visit) const {
    const auto forward = [](unsigned pattern, unsigned long long, unsigned long long end, unsigned,
                            void* context) {
      return (*static_cast<Visit*>(context))(pattern, end) ? 1 : 0;
    };
    return hs_scan(database_, std::data(text), text.size(), 0, scratch_, forward, &visit) ==
           HS_SCAN_TERMINATED;
  }

 private:
  hs_database_t* database_ = nullptr;
  hs_scratch_t* scratch_ = nullptr;
};

int64_t count_rows(const Array& column, const auto& matches) {
  int64_t count = 0;
  for (int64_t row = 0; row < column.length(); row++) count += matches(column.text(row)) ? 1 : 0;
  return count;
}

int64_t count_in_buffer(const Array& column, const Vectorscan& search, const Words& needles) {
  const char* bytes = std::data(column.text(0));
  int64_t row = 0;
  int64_t last_counted = -1;
  int64_t count = 0;
  std::ignore = search.scan({bytes, static_cast<size_t>(column.number<int32_t>(column.length()))},
                            [&](unsigned needle, int64_t end) {
                              while (column.number<int32_t>(row + 1) < end) row++;
                              if (row != last_counted && end - std::ssize(needles[needle]) >=
                                                             column.number<int32_t>(row)) {
                                last_counted = row;
                                count++;
                              }
                              return false;
                            });
  return count;
}

// The patterns are alternatives. They have no special characters if they are `needles`.
void compare(benchmark::State& state, const std::string& name, const Words& patterns,
             bool are_needles) {
  constexpr int runs = 3;
  const int64_t rows = std::min<int64_t>(table_rows(), 1'000'000);
  const std::string joined = fmt::format("{}", fmt::join(patterns, "|"));
  const Query query{"", name,
                    are_needles ? fmt::format("? ~~ {}", fmt::join(patterns, " ; ~~ "))
                                : fmt::format("regexp_matches({}, '{}')", name, joined),
                    are_needles ? "text" : "sql"};
  const SharedArray data = data_for(query, rows);
  const Array& column = are_needles ? *data : *data->parts().children[0];
  predjit::Evaluator evaluator = compile(query).bind(data->schema());
  const int64_t matches = evaluator.count(data->array());
  const auto rate = [&](const std::function<int64_t()>& count) {
    double best = std::numeric_limits<double>::max();
    for (int run = 0; run < runs; run++) {
      best = std::min(best, seconds_of([&] {
                        if (count() != matches) throw std::runtime_error("the counts differ");
                      }));
    }
    return best * 1e9 / static_cast<double>(rows);
  };
  RE2::Options options;
  options.set_never_capture(true);
  options.set_max_mem(int64_t{256} << 20);
  const RE2 regex(joined, options);
  const Vectorscan search(patterns, 0);
  while (state.KeepRunning()) {
    state.counters["predjit_ns"] = rate([&] { return evaluator.count(data->array()); });
    state.counters["re2_ns"] = rate([&] {
      return count_rows(column, [&](std::string_view text) {
        return RE2::PartialMatch({std::data(text), text.size()}, regex);
      });
    });
    double vectorscan = rate([&] {
      return count_rows(column, [&](std::string_view text) {
        return search.scan(text, [](unsigned, int64_t) { return true; });
      });
    });
    if (are_needles)
      vectorscan =
          std::min(vectorscan, rate([&] { return count_in_buffer(column, search, patterns); }));
    state.counters["vectorscan_ns"] = vectorscan;
  }
  state.counters["match_percent"] =
      100.0 * static_cast<double>(matches) / static_cast<double>(rows);
  state.SetLabel(are_needles ? fmt::format("{} substrings of {}", patterns.size(), name)
                             : fmt::format("`{}` in {}", joined, name));
}

const bool registered = [] {
  int number = 0;
  const auto add_one = [&](const std::string& column, const Words& patterns, bool are_needles) {
    add(fmt::format("matchers/{}", number++), [=](benchmark::State& state) {
      compare(state, column, patterns, are_needles);
    })->Iterations(1);
  };
  add_one("agent", {"[0-9]{3}[.][0-9][.][0-9]{4}"}, false);
  add_one("agent", {"[A-Z][a-z]+ [0-9]+;"}, false);
  add_one("agent", {"Firefox/1[0-2][0-9][.]0[.][4-6]"}, false);
  add_one("url", {"[aeiou]{2}[a-z]*/[0-9]+[.]"}, false);
  for (const int count : {5, 20, 100, 1000}) {
    Words in_urls;
    Words in_agents;
    for (int index = 1; index <= count; index++) {
      in_urls.push_back(fmt::format("/{}", 10'000 + index * 7919 % 90'000));
      in_agents.push_back(fmt::format("{}.0.{}", 100 + index % 30, 1000 + index * 7919 % 6000));
    }
    add_one("url", in_urls, true);
    add_one("agent", in_agents, true);
  }
  return true;
}();

}  // namespace
}  // namespace pj::bench
