// What a host's process does around the library: fork, exit, and refusing code.
#include <gtest/gtest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <thread>

#include "tests/robustness/jobs.hpp"
#include "tests/support/limit.hpp"

namespace pj::testing {
namespace {

// Whether `> bound` gives the right count, and the time that its code took to generate.
std::pair<bool, double> run(int bound, predjit_tier tier = PREDJIT_TIER_JIT) {
  const Array rows = numbers<int32_t>("i", {bound - 1, bound, bound + 1});
  predjit::Evaluator evaluator =
      predjit::Predicate("> " + std::to_string(bound), options_for("text", tier))
          .bind(rows.schema());
  evaluator.expect_rows(int64_t{1} << 40);
  return {evaluator.count(rows.array()) == 1, predjit_compile_seconds(evaluator.get())};
}

void refuse_executable_memory() {
  sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_mmap, 1, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_mprotect, 0, 3),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
      BPF_JUMP(BPF_JMP | BPF_JSET, PROT_EXEC, 0, 1),
      BPF_STMT(BPF_RET, SECCOMP_RET_ERRNO | EACCES),
      BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW),
  };
  const sock_fprog program{std::size(rules), rules};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0) {
    std::abort();
  }
}

// Runs `holds` in a forked child, which then exits in the ordinary way.
void expect_in_child(bool (*holds)()) {
  EXPECT_EXIT(std::exit(holds() ? 0 : 1), ::testing::ExitedWithCode(0), "");
}

bool all_are_right(int number) {
  return std::ranges::all_of(jobs, [=](const Job& job) { return job.is_right(number); });
}

TEST(Process, ForksAfterUse) {
  ASSERT_TRUE(run(2).first);
  expect_in_child([] { return run(2).first && run(3).first; });
  EXPECT_TRUE(run(4).first);
}

TEST(Process, ForksWhileThreadsCompileEvaluateAndEvict) {
  const Limit small(&predjit_limits::cache_bytes, 1'000'000);
  static std::atomic<int> latest = 100;
  const std::jthread compiling([](const std::stop_token& stop) {
    while (!stop.stop_requested()) EXPECT_TRUE(all_are_right(++latest));
  });
  const std::jthread evaluating([](const std::stop_token& stop) {
    while (!stop.stop_requested()) EXPECT_TRUE(jobs[2].is_right(0));
  });
  for (int round = 0; round < 10; round++) {
    const pid_t child = fork();
    if (child == 0) {
      alarm(120);  // ends a child that waits for a lock
      _exit(all_are_right(latest) && jobs[2].is_right(0) ? 0 : 1);
    }
    int status = -1;
    ASSERT_EQ(waitpid(child, &status, 0), child);
    ASSERT_EQ(status, 0);
  }
}

TEST(Process, AFunctionMayForkWhileConstantsAreFolded) {
  const predjit_function function{
      .size = sizeof function,
      .name = "my::fork",
      .result = PREDJIT_BOOLEAN,
      .call = [](void*, const predjit_value*, predjit_value* result) -> const char* {
        if (fork() == 0) _exit(0);
        *result = {PREDJIT_BOOLEAN, {wait(nullptr) > 0 ? 1 : 0}};
        return nullptr;
      }};
  predjit::Options options = options_for("expr", PREDJIT_TIER_INTERPRET);
  options.functions = &function;
  options.function_count = 1;
  EXPECT_TRUE(predjit::Predicate("my::fork()", options).bind_row({}).match_row(nullptr));
}

// A new process, so that the host's handlers come before anything that the library makes.
class Exit : public ::testing::Test {
  void SetUp() override { GTEST_FLAG_SET(death_test_style, "threadsafe"); }
};

TEST_F(Exit, TheHostsDestructorsMayStillUseTheLibrary) {
  expect_in_child([] {
    static std::optional<predjit::Evaluator> live;
    static const Array rows = jobs[0].rows();
    std::atexit([] {
      if (live->count(rows.array()) != 1 || !all_are_right(6)) std::abort();
    });
    live = jobs[0].compile(5, PREDJIT_TIER_JIT).bind(rows.schema());
    return all_are_right(5);
  });
}

TEST_F(Exit, OtherThreadsMayBeCompiling) {
  expect_in_child([] {
    static std::atomic<int> latest = 100;
    // This runs last, and gives the thread time to meet whatever exit has destroyed.
    std::atexit([] {
      for (const int last = latest + 2; latest < last;) usleep(1000);
    });
    std::thread([] {
      while (all_are_right(++latest)) {
      }
      std::abort();
    }).detach();
    return all_are_right(7);
  });
}

// Whether the rows are right, and a prebuilt kernel has decided them.
bool runs_prebuilt(predjit_tier tier, int64_t expected_rows) {
  const Array rows = table({{"a", numbers("l", Values<int64_t>(5000, 3))}});
  predjit::Evaluator evaluator =
      predjit::Predicate("a * 2 + 1 = 7", options_for("sql", tier)).bind(rows.schema());
  evaluator.expect_rows(expected_rows);
  const int64_t count = evaluator.count(rows.array());
  const std::string plan = evaluator.explain(PREDJIT_LISTING_PLAN);
  return count == rows.length() && plan.find("a prebuilt kernel") != std::string::npos &&
         plan.find("decided 5000 of 5000") != std::string::npos;
}

TEST(Process, WithoutExecutableMemoryAutoRunsPrebuiltKernelsAndJitSaysSo) {
  expect_in_child([] {
    refuse_executable_memory();
    try {
      run(7);
    } catch (const predjit::Error& error) {
      return error.code() == PREDJIT_JIT_UNAVAILABLE &&
             runs_prebuilt(PREDJIT_TIER_AUTO, int64_t{1} << 40) &&
             runs_prebuilt(PREDJIT_TIER_PREBUILT, 0);
    }
    return false;
  });
}

}  // namespace
}  // namespace pj::testing
