// Out of memory is an error, and afterwards the library works as before.
#include <gtest/gtest.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <cstdlib>
#include <fstream>

#include "tests/robustness/jobs.hpp"

namespace {

// Every allocation fails once this reaches 0. It is negative while none is to.
thread_local int64_t allocations_left = -1;

}  // namespace

void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  if (allocations_left > 0) allocations_left--;
  return allocations_left == 0 ? nullptr : std::malloc(size);
}
void* operator new(size_t size) {
  void* memory = operator new(size, std::nothrow);
  return memory != nullptr ? memory : throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }

namespace pj::testing {
namespace {

// The count of matches, or -1 for out of memory. This function allocates nothing itself.
int64_t count(const std::string& source, const predjit_options& options, const ArrowSchema& schema,
              const ArrowArray& rows) {
  predjit_predicate* predicate = nullptr;
  predjit_evaluator* evaluator = nullptr;
  predjit::Column column;
  int64_t matches = 0;
  predjit_error* error = predjit_compile(source.data(), source.size(), &options, &predicate);
  if (error == nullptr) error = predjit_bind(predicate, &schema, &evaluator);
  if (error == nullptr) predjit_expect_rows(evaluator, int64_t{1} << 40);
  if (error == nullptr) error = predjit_count(evaluator, &rows, nullptr, &matches);
  if (error == nullptr) {
    error = predjit_evaluate(evaluator, &rows, nullptr, &column.schema, &column.array);
  }
  predjit_evaluator_free(evaluator);
  predjit_predicate_free(predicate);
  allocations_left = -1;
  if (error == nullptr) return matches;
  EXPECT_EQ(predjit_error_code(error), PREDJIT_OUT_OF_MEMORY) << predjit_error_report(error);
  predjit_error_free(error);
  return -1;
}

TEST(Memory, EachAllocationMayFail) {
  int number = 1000;
  for (const Job& job : jobs) {
    const Array rows = job.rows();
    const predjit::Options options =
        options_for(job.dialect, PREDJIT_TIER_INTERPRET, job.flags | PREDJIT_SKIP_ROW_ERRORS);
    int64_t matches = -1;
    int64_t allowed = 0;
    while (matches < 0) {
      const std::string source = job.numbered(++number);
      const ArrowSchema& schema = rows.schema();
      const ArrowArray& array = rows.array();
      allocations_left = allowed += 1 + allowed / 200;
      matches = count(source, options, schema, array);
      ASSERT_EQ(count(source, options, schema, array), 1) << source << " after " << allowed;
    }
    EXPECT_EQ(matches, 1) << job.source;
    EXPECT_GT(allowed, 20) << job.source;
  }
}

TEST(Memory, MasksNeedNone) {
  const Array rows = table({{"a", numbers("l", Values<int64_t>(5000, 7))},
                            {"s", strings(Values<std::string>(5000, "abc"))}});
  const ArrowArray& array = rows.array();
  std::vector<uint8_t> truths(5000 / 8);
  std::vector<uint8_t> nulls(5000 / 8);
  for (const predjit_tier tier : {PREDJIT_TIER_INTERPRET, PREDJIT_TIER_JIT}) {
    predjit::Evaluator evaluator =
        predjit::Predicate("a > 5 AND upper(s) LIKE '%B%'", options_for("sql", tier))
            .bind(rows.schema());
    // The first call compiles, and sizes the evaluator's scratch memory.
    evaluator.masks(array, nullptr, truths.data(), nulls.data());
    truths.back() = 0;
    allocations_left = 0;
    predjit_error* error =
        predjit_masks(evaluator.get(), &array, nullptr, truths.data(), nulls.data());
    allocations_left = -1;
    EXPECT_EQ(error, nullptr);
    EXPECT_EQ(truths.back(), 0xff);
  }
}

// A sanitizer's own allocator ends the process instead.
#ifndef PREDJIT_SANITIZED

// The count, in a child that may map only this much more.
int count_with_room(size_t room, const std::string& source, predjit_tier tier) {
  if (fork() == 0) {
    const Array rows = table({{"s", strings({"a"})}});
    size_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages;
    const rlimit cap{pages * getpagesize() + room, RLIM_INFINITY};
    if (setrlimit(RLIMIT_AS, &cap) != 0) std::abort();
    const predjit::Options options = options_for("expr", tier, PREDJIT_SKIP_ROW_ERRORS);
    _exit(static_cast<int>(count(source, options, rows.schema(), rows.array())));
  }
  int status = 0;
  wait(&status);
  return WIFEXITED(status) ? static_cast<int8_t>(WEXITSTATUS(status)) : -WTERMSIG(status);
}

TEST(Memory, ARowThatFindsNoneIsNotSkipped) {
  const std::string source = "string::pad-left(s, 50000000, 'x') != s";
  EXPECT_EQ(count_with_room(size_t{10} << 20, source, PREDJIT_TIER_INTERPRET), -1);
  EXPECT_EQ(count_with_room(size_t{100} << 20, source, PREDJIT_TIER_INTERPRET), 1);
}

TEST(Memory, CompilingUnderACapNeverCrashes) {
  std::string source = "s == 'a'";
  for (int i = 0; i < 20; i++) source += fmt::format(" or double::parse(s) * {} > 2", i);
  std::set<int> counts;
  for (size_t room = 100'000; room < size_t{400} << 20; room += room / 2) {
    counts.insert(count_with_room(room, source, PREDJIT_TIER_JIT));
  }
  EXPECT_EQ(counts, (std::set{-1, 1}));
  EXPECT_EQ(count_with_room(size_t{10} << 20, source, PREDJIT_TIER_AUTO), 1);
}

#endif

}  // namespace
}  // namespace pj::testing
