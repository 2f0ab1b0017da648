#include "tools/cli/pipeline/pipeline.hpp"

#include <fmt/core.h>

#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

namespace pj::cli {
namespace {

size_t bytes_of(const BlockResult& result) {
  constexpr size_t overhead = 1024;
  constexpr size_t usual_value_bytes = 16;
  return overhead + result.output.capacity() + result.ends.capacity() * sizeof(size_t) +
         result.columns.size() * result.taken * usual_value_bytes;
}

class Pipeline {
 public:
  Pipeline(const Work& work, const Header& header, Reading& reading, const Deliver& deliver)
      : work_(work), header_(header), reading_(reading), deliver_(deliver) {}

  void run() {
    {
      std::vector<std::jthread> others;
      try {
        while (others.size() + 1 < work_.threads) others.emplace_back([this] { work(); });
      } catch (const std::system_error&) {
        print_warning(fmt::format("only {} of {} threads could be started", others.size() + 1,
                                  work_.threads));
      }
      work();
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  using Turn = std::pair<int64_t, int64_t>;  // a piece, and a result of it

  struct Parked {
    BlockResult result;
    bool ends_piece;
    size_t bytes;
  };

  void work() {
    try {
      const std::unique_ptr<Cursor> cursor = work_.make_cursor();
      BlockResult result;
      while (work_on_piece(*cursor, result)) {
      }
    } catch (...) {
      const std::lock_guard lock(parking_);
      if (!reading_.is_cancelled) failure_ = std::current_exception();
      reading_.is_cancelled = true;
      has_room_.notify_all();
    }
  }

  // Whether there may be more. A failure waits for its turn, as a result does.
  bool work_on_piece(Cursor& cursor, BlockResult& result) {
    std::unique_lock claiming(claiming_);
    if (reading_.is_cancelled || has_failed_) return false;
    Turn turn{pieces_claimed_++, 0};
    for (bool ends_piece = false; !ends_piece && !reading_.is_cancelled; turn.second++) {
      result.clear();
      try {
        if (turn.second == 0 && !cursor.claim()) return false;
        if (claiming && header_.is_settled) claiming.unlock();
        ends_piece = cursor.produce(result);
      } catch (...) {
        result.clear();
        result.failure = std::current_exception();
        has_failed_ = ends_piece = true;
      }
      hand_over(turn, ends_piece, result);
    }
    return true;
  }

  // It leaves a spare result in the place of this one, so that their memory is used again.
  void hand_over(Turn turn, bool ends_piece, BlockResult& result) {
    std::unique_lock lock(parking_);
    const size_t bytes = bytes_of(result);
    parked_bytes_ += bytes;
    parked_.emplace(turn, Parked{std::move(result), ends_piece, bytes});
    // The turn moves on only after a delivery, so no other thread finds a result that is due.
    while (!reading_.is_cancelled) {
      auto due = parked_.extract(due_);
      if (due.empty()) break;
      Parked& parked = due.mapped();
      lock.unlock();
      deliver_(parked.result);
      parked.result.clear();
      lock.lock();
      due_ = parked.ends_piece ? Turn{due_.first + 1, 0} : Turn{due_.first, due_.second + 1};
      parked_bytes_ -= parked.bytes;
      spares_.push_back(std::move(parked.result));
      has_room_.notify_all();
    }
    // Whoever has the next result in the making must go on.
    has_room_.wait(lock, [&] {
      return parked_bytes_ < work_.most_parked_bytes || due_ == Turn{turn.first, turn.second + 1} ||
             reading_.is_cancelled;
    });
    result = spares_.empty() ? BlockResult() : std::move(spares_.back());
    if (!spares_.empty()) spares_.pop_back();
  }

  const Work& work_;
  const Header& header_;
  Reading& reading_;
  const Deliver& deliver_;

  std::mutex claiming_;
  int64_t pieces_claimed_ = 0;
  std::atomic<bool> has_failed_ = false;

  std::mutex parking_;
  std::condition_variable has_room_;
  std::map<Turn, Parked> parked_;
  std::vector<BlockResult> spares_;
  size_t parked_bytes_ = 0;
  Turn due_;
  std::exception_ptr failure_;
};

}  // namespace

void work_through(const Work& work, const Header& header, Reading& reading,
                  const Deliver& deliver) {
  Pipeline(work, header, reading, deliver).run();
}

}  // namespace pj::cli
