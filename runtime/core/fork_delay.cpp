#include "runtime/core/fork_delay.h"

#include <pthread.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

namespace {

std::atomic<int> delaying_threads;
std::atomic<bool> is_forking;
std::mutex forking;  // held from before a fork until after it
thread_local int depth;

// An embedder's function that forks while constants are folded cannot wait: others may wait for it.
void before_fork() {
  if (depth > 0) return;
  forking.lock();
  is_forking = true;
  while (delaying_threads > 0) std::this_thread::sleep_for(std::chrono::microseconds(100));
}

void after_fork() {
  if (depth > 0) return;
  is_forking = false;
  forking.unlock();
}

void after_fork_in_child() {
  // Another thread may have counted itself just before it saw the fork.
  delaying_threads = depth > 0 ? 1 : 0;
  after_fork();
}

// At load, so that the host's later handlers take their locks first, as its calls into here do.
[[gnu::constructor]] void watch_forks() {
  pthread_atfork(before_fork, after_fork, after_fork_in_child);
}

}  // namespace

void pj_delay_forks(void) {
  if (depth++ > 0) return;
  delaying_threads++;
  if (!is_forking) return;
  delaying_threads--;
  const std::lock_guard after_the_fork(forking);
  delaying_threads++;
}

void pj_allow_forks(void) {
  if (--depth == 0) delaying_threads--;
}
