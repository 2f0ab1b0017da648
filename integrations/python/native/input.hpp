// The batches of any object that has the Arrow PyCapsule interface.
#pragma once

#include <nanobind/nanobind.h>

#include <span>
#include <vector>

#include "predjit/arrow.h"

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE
// The Arrow specification fixes this layout.
struct ArrowArrayStream {
  int (*get_schema)(ArrowArrayStream*, ArrowSchema* out);
  int (*get_next)(ArrowArrayStream*, ArrowArray* out);
  const char* (*get_last_error)(ArrowArrayStream*);
  void (*release)(ArrowArrayStream*);
  void* private_data;
};
#endif

namespace pj::python {

struct StreamError : std::runtime_error {
  using runtime_error::runtime_error;
};

// Only the constructor and the destructor need Python's lock.
class Input {
 public:
  explicit Input(nanobind::handle data);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  ~Input();

  const ArrowSchema& schema();

  // The next few batches, valid until the next call. A stream is never held whole, since it may
  // be larger than memory.
  std::span<const ArrowArray> read() { return read_up_to(rows_read_ahead, batches_read_ahead); }
  std::span<const ArrowArray> read_all() { return read_up_to(INT64_MAX, SIZE_MAX); }
  [[nodiscard]] bool is_finished() const { return is_finished_; }

  static constexpr int64_t rows_read_ahead = 1 << 20;

 private:
  static constexpr size_t batches_read_ahead = 4096;

  std::span<const ArrowArray> read_up_to(int64_t most_rows, size_t most_batches);
  void check(int status) const;
  void release_batches();

  nanobind::object capsules_;
  const ArrowSchema* array_schema_ = nullptr;
  const ArrowArray* array_ = nullptr;
  ArrowArrayStream* stream_ = nullptr;
  ArrowSchema stream_schema_{};
  std::vector<ArrowArray> batches_;
  bool is_finished_ = false;
};

}  // namespace pj::python
