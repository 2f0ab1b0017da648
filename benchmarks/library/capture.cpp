// The capture dialect against RE2 on generated access logs, as a predicate and as an extractor.
// RE2 gets every advantage that leaves the answers alike: it reads bytes rather than UTF-8, has no
// groups as a predicate, and as an extractor only points at the fields where predjit writes JSON.
#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <re2/re2.h>

#include <array>
#include <random>
#include <string>
#include <vector>

#include "predjit/predjit.hpp"

namespace {

constexpr int line_count = 50'000;
constexpr int lines_per_broken_one = 50;
constexpr int field_count = 10;

constexpr std::string_view log_grammar = R"re(
  word = (! ' ')+;
  text = ('\\' any | (! '"'))*;
  <host: word> ' ' word ' ' <user: word> ' [' <time: (! ']')+> '] "'
  <method: range['A', 'Z']+> ' ' <path: word> ' ' <protocol: (! '"')+> '" '
  <status:# digit{3}> ' ' (<bytes:# digit+> | <bytes:@ '-'>)
  ' "' <referer: text> '" "' <agent: text> '"')re";

constexpr const char* log_pattern =
    R"re(([^ ]+) [^ ]+ ([^ ]+) \[([^\]]+)\] "([A-Z]+) ([^ ]+) ([^"]+)" ([0-9]{3}) ([0-9]+|-) )re"
    R"re("([^"\\]*(?:\\.[^"\\]*)*)" "([^"\\]*(?:\\.[^"\\]*)*)")re";

class AccessLog {
 public:
  AccessLog() {
    for (int index = 0; index < line_count; ++index) {
      std::string line = random_line();
      if (below(lines_per_broken_one) == 0) {
        line.resize(below(line.size()));
      } else {
        ++sound_lines;
      }
      bytes += line;
      offsets.push_back(static_cast<int32_t>(bytes.size()));
    }
  }

  [[nodiscard]] re2::StringPiece line(int index) const {
    return {bytes.data() + offsets[index],
            static_cast<size_t>(offsets[index + 1] - offsets[index])};
  }

  std::string bytes;
  std::vector<int32_t> offsets{0};
  int64_t sound_lines = 0;

 private:
  size_t below(size_t count) { return random_() % count; }

  std::string pick(std::initializer_list<const char*> items) {
    return items.begin()[below(items.size())];
  }

  std::string random_path() {
    std::string path;
    for (size_t depth = 1 + below(4); depth > 0; --depth) {
      path += "/" + pick({"api", "v2", "static", "images", "products", "search", "docs", "a"});
    }
    return below(3) == 0 ? fmt::format("{}?id={}&page={}", path, below(1'000'000), below(50))
                         : path;
  }

  std::string random_line() {
    std::string line = fmt::format("10.{}.{}.{} - ", below(256), below(256), below(256));
    line += below(10) == 0 ? fmt::format("user{}", below(5000)) : "-";
    line += fmt::format(" [{:02}/Mar/2018:{:02}:{:02}:{:02} +0000] \"", 1 + below(28), below(24),
                        below(60), below(60));
    line += pick({"GET", "GET", "GET", "GET", "POST", "HEAD", "DELETE"}) + " ";
    line += random_path() + " ";
    line += pick({"HTTP/1.1", "HTTP/2.0"}) + "\" ";
    line += pick({"200", "200", "200", "304", "404", "500"}) + " ";
    line += below(12) == 0 ? "-" : std::to_string(below(size_t{10} << below(16)));
    line += below(3) == 0 ? " \"-\" \"" : " \"https://example.com" + random_path() + "\" \"";
    return line +
           pick({"Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
                 "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like "
                 "Gecko) Chrome/126.0.0.0 Safari/537.36",
                 "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 "
                 "(KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1",
                 "curl/8.5.0", "python-requests/2.32.3", R"(Crawler/1.0 (\"größe\"))"}) +
           "\"";
  }

  std::mt19937_64 random_{1};
};

// Times `count_matches`, which takes the whole log.
template <typename Count>
void measure(benchmark::State& state, Count count_matches) {
  static const AccessLog log;
  if (count_matches(log) != log.sound_lines) return state.SkipWithError("wrong number of matches");
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(count_matches(log));
  state.SetItemsProcessed(state.iterations() * line_count);
  state.SetBytesProcessed(state.iterations() * static_cast<int64_t>(log.bytes.size()));
}

void capture_predjit(benchmark::State& state, bool extracts, predjit_tier tier) {
  predjit::Options options;
  options.dialect = "capture";
  options.tier = tier;
  const ArrowSchema schema{.format = "u", .name = "line", .release = [](ArrowSchema*) {}};
  predjit::Evaluator evaluator = predjit::Predicate(log_grammar, options).bind(schema);
  measure(state, [&](const AccessLog& log) {
    // Hosts pass batches of about this size, whose objects stay in the cache.
    constexpr int64_t batch_rows = 2'000;
    std::array<const void*, 3> buffers{nullptr, log.offsets.data(), log.bytes.data()};
    int64_t matches = 0;
    for (int64_t offset = 0; offset < line_count; offset += batch_rows) {
      const ArrowArray batch{.length = batch_rows,
                             .offset = offset,
                             .n_buffers = buffers.size(),
                             .buffers = buffers.data(),
                             .release = [](ArrowArray*) {}};
      matches += extracts ? batch_rows - evaluator.evaluate(batch).array.null_count
                          : evaluator.count(batch);
    }
    return matches;
  });
}

void capture_re2(benchmark::State& state, bool extracts) {
  RE2::Options options;
  options.set_encoding(RE2::Options::EncodingLatin1);
  options.set_dot_nl(true);
  options.set_never_capture(!extracts);
  const RE2 regex(log_pattern, options);
  measure(state, [&](const AccessLog& log) {
    std::array<re2::StringPiece, 1 + field_count> groups;
    int64_t matches = 0;
    for (int index = 0; index < line_count; ++index) {
      const re2::StringPiece line = log.line(index);
      matches += regex.Match(line, 0, line.size(), RE2::ANCHOR_BOTH, groups.data(),
                             extracts ? groups.size() : 0);
    }
    return matches;
  });
}

BENCHMARK_CAPTURE(capture_re2, predicate, false);
BENCHMARK_CAPTURE(capture_predjit, predicate, false, PREDJIT_TIER_JIT);
BENCHMARK_CAPTURE(capture_predjit, predicate_interpreted, false, PREDJIT_TIER_INTERPRET);
BENCHMARK_CAPTURE(capture_re2, extractor, true);
BENCHMARK_CAPTURE(capture_predjit, extractor, true, PREDJIT_TIER_JIT);
BENCHMARK_CAPTURE(capture_predjit, extractor_interpreted, true, PREDJIT_TIER_INTERPRET);

}  // namespace
