// Threads that share the cache, a predicate, or the rows of one call.
#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <thread>

#include "tests/robustness/jobs.hpp"
#include "tests/support/limit.hpp"

namespace pj::testing {
namespace {

constexpr int thread_count = 8;

void on_threads(const std::function<void(int)>& work) {
  std::latch start(thread_count);
  std::vector<std::jthread> threads(thread_count);
  for (int index = 0; index < thread_count; index++) {
    threads[index] = std::jthread([&, index] {
      start.arrive_and_wait();
      work(index);
    });
  }
}

TEST(Threads, ShareOneCompilation) {
  std::vector<double> seconds(thread_count);
  on_threads([&](int index) {
    const Array rows = jobs[0].rows();
    predjit::Evaluator evaluator = jobs[0].compile(1, PREDJIT_TIER_JIT).bind(rows.schema());
    EXPECT_EQ(evaluator.count(rows.array()), 1);
    seconds[index] = predjit_compile_seconds(evaluator.get());
  });
  EXPECT_GT(seconds[0], 0);
  EXPECT_EQ(seconds, std::vector(thread_count, seconds[0]));
}

TEST(Threads, GoOnWhileAnotherCompilesOrExplains) {
  int compiled = 0;
  for (const Job& job : jobs) {
    const predjit::Predicate predicate = job.compile(2, PREDJIT_TIER_AUTO);
    std::atomic<bool> is_planned = false;
    on_threads([&](int index) {
      const Array rows = job.rows(10);
      predjit::Evaluator evaluator = predicate.bind(rows.schema());
      if (index == 1) {
        EXPECT_NE(evaluator.explain(PREDJIT_LISTING_LLVM), "");
      }
      // A thread that finds another at work does not wait, so the first may need several calls.
      const bool will_compile =
          evaluator.explain(PREDJIT_LISTING_PLAN).find("it is compiled") != std::string::npos;
      do {
        if (index == 0) evaluator.expect_rows(int64_t{1} << 40);
        EXPECT_EQ(evaluator.count(rows.array()), 10) << job.source;
        if (index == 0) is_planned = !will_compile || predjit_compile_seconds(evaluator.get()) > 0;
      } while (!is_planned);
      if (index == 0 && predjit_compile_seconds(evaluator.get()) > 0) compiled++;
      EXPECT_EQ(evaluator.evaluate_json(rows.array()).array.length, rows.length());
    });
  }
  EXPECT_GE(compiled, 2);
}

TEST(Threads, EvictWhatOthersUse) {
  const Limit small(&predjit_limits::cache_bytes, 100'000);
  on_threads([](int index) {
    for (const Job& job : jobs) EXPECT_TRUE(job.is_right(10 + index / 2)) << job.source;
  });
}

TEST(Threads, ShareTheRowsOfACall) {
  for (const Job& job : jobs) {
    const Array rows = job.rows(10'000);
    for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
      predjit::Evaluator alone = job.compile(3, tier).bind(rows.schema());
      predjit::Evaluator shared = job.compile(3, tier).bind(rows.schema());
      shared.set_threads(3);
      EXPECT_EQ(shared.count(rows.array()), 10'000) << job.source;
      EXPECT_EQ(shared.indices(rows.array()), alone.indices(rows.array()));
      EXPECT_EQ(shared.mask(rows.array()), alone.mask(rows.array()));
      EXPECT_EQ(texts_of(shared.evaluate_json(rows.array())),
                texts_of(alone.evaluate_json(rows.array())));
    }
  }
}

}  // namespace
}  // namespace pj::testing
