// Works through an input on several threads, and hands over the results in order.
//
// A free thread claims the next piece. A result that is early is parked, so that nobody waits for a
// thread that compiles or has lost its core; whoever brings the next one in order delivers all that
// are ready. Memory is bounded by the threads and by what may be parked.
#pragma once

#include <functional>
#include <memory>

#include "tools/cli/pipeline/block_result.hpp"
#include "tools/cli/table/header.hpp"

namespace pj::cli {

// One thread's way through the input.
class Cursor {
 public:
  virtual ~Cursor() = default;

  // Takes the next piece, while no other thread does. False after the last.
  virtual bool claim() = 0;
  // Fills in the piece's next result, and returns whether that is its last.
  virtual bool produce(BlockResult& result) = 0;
};

// It is called by one thread at a time, and may end the run by cancelling the reading or by an
// exception.
using Deliver = std::function<void(BlockResult&)>;

struct Work {
  unsigned threads;
  size_t most_parked_bytes;
  std::function<std::unique_ptr<Cursor>()> make_cursor;
};

void work_through(const Work& work, const Header& header, Reading& reading, const Deliver& deliver);

}  // namespace pj::cli
