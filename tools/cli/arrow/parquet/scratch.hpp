// Memory from Arrow's pool, which hands it on from one row group to the next without clearing it.
#pragma once

#include <arrow/buffer.h>

#include "tools/cli/arrow/arrays.hpp"
#include "tools/cli/arrow/parquet/bytes.hpp"

namespace pj::cli::columnar {

class Scratch {
 public:
  // With a page's padding. What it held before is lost.
  template <typename Value>
  Value* room_for(size_t count) {
    const auto size = static_cast<int64_t>(count * sizeof(Value) + page_padding);
    if (buffer_ == nullptr || buffer_->size() < size) {
      buffer_.reset();
      buffer_ = checked(arrow::AllocateBuffer(size));
    }
    return data<Value>();
  }

  template <typename Value>
  Value* data() {
    return buffer_ != nullptr ? buffer_->mutable_data_as<Value>() : nullptr;
  }

 private:
  std::unique_ptr<arrow::Buffer> buffer_;
};

}  // namespace pj::cli::columnar
