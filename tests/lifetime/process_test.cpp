// What a host's process does around the library: threads, fork, exit, and refusing code.
#include <gtest/gtest.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <latch>
#include <thread>

#include "tests/support/arrow.hpp"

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

TEST(Process, ThreadsShareOneCompilation) {
  std::vector<std::pair<bool, double>> results(8);
  std::latch start(std::ssize(results));
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (auto& result : results) {
    threads.emplace_back([&] {
      start.arrive_and_wait();
      result = run(1);
    });
  }
  for (std::thread& thread : threads) thread.join();
  EXPECT_GT(results[0].second, 0);
  for (const auto& result : results) EXPECT_EQ(result, std::pair(true, results[0].second));
}

TEST(Process, ForksAfterUse) {
  ASSERT_TRUE(run(2).first);
  expect_in_child([] { return run(2).first && run(3).first; });
  EXPECT_TRUE(run(4).first);
}

TEST(Process, ExitsWhileThreadsEvaluate) {
  expect_in_child([] {
    const bool is_right = run(5).first;
    std::thread([] {
      while (run(5).first) std::this_thread::yield();
      std::abort();
    }).detach();
    return is_right && run(6).first;
  });
}

TEST(Process, WithoutExecutableMemoryAutoInterpretsAndJitSaysSo) {
  expect_in_child([] {
    refuse_executable_memory();
    try {
      run(7);
    } catch (const predjit::Error& error) {
      return error.code() == PREDJIT_JIT_UNAVAILABLE &&
             run(8, PREDJIT_TIER_AUTO) == std::pair(true, 0.0);
    }
    return false;
  });
}

}  // namespace
}  // namespace pj::testing
