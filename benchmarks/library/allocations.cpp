// Counts allocations by standing in front of glibc's allocator, which operator new also calls.
#include "benchmarks/library/harness.hpp"

namespace {

thread_local pj::bench::Allocations counted;

void count(size_t bytes) {
  counted.calls += 1;
  counted.bytes += static_cast<int64_t>(bytes);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void* __libc_malloc(size_t size);
void* __libc_calloc(size_t items, size_t size);
void* __libc_realloc(void* memory, size_t size);
void* __libc_memalign(size_t alignment, size_t size);

void* malloc(size_t size) noexcept {
  count(size);
  return __libc_malloc(size);
}

void* calloc(size_t items, size_t size) noexcept {
  count(items * size);
  return __libc_calloc(items, size);
}

void* realloc(void* memory, size_t size) noexcept {
  count(size);
  return __libc_realloc(memory, size);
}

void* aligned_alloc(size_t alignment, size_t size) noexcept {
  count(size);
  return __libc_memalign(alignment, size);
}
}
#pragma GCC visibility pop

pj::bench::Allocations pj::bench::allocations_of(const std::function<void()>& action) {
  counted = {};
  action();
  return counted;
}
