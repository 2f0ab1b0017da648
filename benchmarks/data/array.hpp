// An Arrow array that owns its buffers, and the other layouts of a column of text.
#pragma once

#include <cstdlib>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "predjit/arrow.h"

namespace pj::bench {

// Memory as Arrow's own allocator gives it: aligned, and in huge pages if it is large.
void* allocate_buffer(size_t bytes);

template <typename Item>
struct BufferAllocator {
  using value_type = Item;
  Item* allocate(size_t count) { return static_cast<Item*>(allocate_buffer(count * sizeof(Item))); }
  void deallocate(Item* memory, size_t /*count*/) { std::free(memory); }
  bool operator==(const BufferAllocator&) const = default;
};
using Buffer = std::basic_string<char, std::char_traits<char>, BufferAllocator<char>>;

class Array;
using SharedArray = std::shared_ptr<const Array>;

class Array {
 public:
  struct Parts {
    std::string name;
    std::string format;
    int64_t length = 0;
    int64_t null_count = 0;
    std::vector<Buffer> buffers;  // the validity comes first, and is empty without nulls
    std::vector<SharedArray> children;
    SharedArray dictionary;
  };

  explicit Array(Parts parts);
  Array(const Array&) = delete;
  Array& operator=(const Array&) = delete;

  [[nodiscard]] const Parts& parts() const { return parts_; }
  [[nodiscard]] const ArrowSchema& schema() const { return schema_; }
  [[nodiscard]] const ArrowArray& array() const { return array_; }
  [[nodiscard]] int64_t length() const { return parts_.length; }
  [[nodiscard]] ArrowArray slice(int64_t first, int64_t count) const;

  [[nodiscard]] bool is_plain_text() const { return parts_.format == "u"; }
  [[nodiscard]] std::string_view text(int64_t row) const;
  template <typename Value>
  [[nodiscard]] Value number(int64_t row) const {
    return static_cast<const Value*>(buffers_[1])[row];
  }

 private:
  Parts parts_;
  std::vector<const void*> buffers_;
  std::vector<ArrowSchema*> child_schemas_;
  std::vector<ArrowArray*> child_arrays_;
  mutable ArrowSchema schema_{};
  mutable ArrowArray array_{};
};

template <typename Value>
void append_raw(Buffer& buffer, Value value) {
  buffer.append(reinterpret_cast<const char*>(&value), sizeof value);
}

// Builds a column of text: append a row's bytes to `bytes`, then end it.
class TextBuilder {
 public:
  TextBuilder() { end_row(); }
  void end_row();
  Array::Parts finish(std::string name) &&;

  Buffer bytes;

 private:
  Buffer offsets_;
};

// `layout` is plain, views, dictionary or nulls (one row in five). Numbers have only the last.
SharedArray with_layout(const SharedArray& column, std::string_view layout);
SharedArray make_struct(std::vector<SharedArray> columns);

}  // namespace pj::bench
