#include "tools/cli/pipeline/pipeline.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

namespace pj::cli {
namespace {

constexpr size_t most_parked_bytes = size_t{24} << 20;

unsigned usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return std::max(1U, std::thread::hardware_concurrency());
}

size_t bytes_of(const BlockResult& result) {
  constexpr size_t overhead = 1024;
  return overhead + result.output.capacity() + result.ends.capacity() * sizeof(size_t);
}

class Pipeline {
 public:
  Pipeline(const Settings& settings, const Input& input, const Query& query, Reading& reading,
           int64_t total_bytes, const std::function<void(const BlockResult&)>& deliver)
      : settings_(settings),
        input_(input),
        query_(query),
        reading_(reading),
        total_bytes_(total_bytes),
        deliver_(deliver),
        reader_(*input.text, input.layout, settings.input) {}

  void run() {
    const unsigned asked = settings_.threads != 0 ? settings_.threads : usable_cores();
    const unsigned threads = input_.text->has_ended() ? 1 : asked;
    {
      std::vector<std::jthread> others;
      try {
        while (others.size() + 1 < threads) others.emplace_back([this] { work(); });
      } catch (const std::system_error&) {
        print_warning(
            fmt::format("only {} of {} threads could be started", others.size() + 1, threads));
      }
      work();
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  void work() {
    try {
      Worker worker(settings_, input_.layout, query_);
      Block block;
      BlockResult result;
      while (const std::optional<Turn> turn = read(block)) {
        const auto bytes_left = std::max<int64_t>(0, total_bytes_ - reading_.bytes);
        worker.process(block, turn->is_first,
                       static_cast<double>(bytes_left) / static_cast<double>(block.size + 1),
                       result);
        hand_over(turn->number, result);
      }
    } catch (...) {
      const std::lock_guard lock(parking_);
      if (!reading_.is_cancelled) failure_ = std::current_exception();
      reading_.is_cancelled = true;
      has_room_.notify_all();
    }
  }

  struct Turn {
    int64_t number;
    bool is_first;  // of the blocks that have more than white space
  };

  std::optional<Turn> read(Block& block) {
    const std::lock_guard lock(reader_lock_);
    if (reading_.is_cancelled || !reader_.next(block)) return std::nullopt;
    const bool is_first = !has_had_text_ && !trimmed(block.text()).empty();
    has_had_text_ |= is_first;
    return Turn{blocks_read_++, is_first};
  }

  // It leaves a spare result in the place of this one, so that their memory is used again.
  void hand_over(int64_t number, BlockResult& result) {
    std::unique_lock lock(parking_);
    parked_bytes_ += bytes_of(result);
    parked_.emplace(number, std::move(result));
    // The count goes up only after a delivery, so no other thread finds a result that is due.
    while (!reading_.is_cancelled) {
      auto due = parked_.extract(blocks_delivered_);
      if (due.empty()) break;
      lock.unlock();
      deliver_(due.mapped());
      lock.lock();
      blocks_delivered_++;
      parked_bytes_ -= bytes_of(due.mapped());
      spares_.push_back(std::move(due.mapped()));
      has_room_.notify_all();
    }
    has_room_.wait(lock,
                   [&] { return parked_bytes_ < most_parked_bytes || reading_.is_cancelled; });
    result = spares_.empty() ? BlockResult() : std::move(spares_.back());
    if (!spares_.empty()) spares_.pop_back();
  }

  const Settings& settings_;
  const Input& input_;
  const Query& query_;
  Reading& reading_;
  int64_t total_bytes_;
  const std::function<void(const BlockResult&)>& deliver_;

  std::mutex reader_lock_;
  BlockReader reader_;
  int64_t blocks_read_ = 0;
  bool has_had_text_ = false;

  std::mutex parking_;
  std::condition_variable has_room_;
  std::map<int64_t, BlockResult> parked_;
  std::vector<BlockResult> spares_;
  size_t parked_bytes_ = 0;
  int64_t blocks_delivered_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

void work_through(const Settings& settings, const Input& input, const Query& query,
                  Reading& reading, int64_t total_bytes,
                  const std::function<void(const BlockResult&)>& deliver) {
  Pipeline(settings, input, query, reading, total_bytes, deliver).run();
}

}  // namespace pj::cli
