#include "benchmarks/data/array.hpp"

#include <sys/mman.h>

#include <limits>
#include <random>
#include <stdexcept>
#include <unordered_map>

namespace pj::bench {
namespace {

constexpr size_t view_inline_bytes = 12;
constexpr size_t view_prefix_bytes = 4;
constexpr size_t view_buffer_bytes = 16 << 20;  // the most that Polars puts in one buffer
constexpr unsigned rows_per_null = 5;

Array::Parts as_views(const Array& column) {
  Buffer views;
  std::vector<Buffer> pools(1);
  for (int64_t row = 0; row < column.length(); ++row) {
    const std::string_view text = column.text(row);
    append_raw(views, static_cast<int32_t>(text.size()));
    if (text.size() <= view_inline_bytes) {
      views.append(text).append(view_inline_bytes - text.size(), '\0');
      continue;
    }
    if (pools.back().size() + text.size() > view_buffer_bytes) pools.emplace_back();
    views.append(text.substr(0, view_prefix_bytes));
    append_raw(views, static_cast<int32_t>(pools.size() - 1));
    append_raw(views, static_cast<int32_t>(pools.back().size()));
    pools.back().append(text);
  }
  Array::Parts parts{column.parts().name, "vu", column.length(), 0, {""}};
  parts.buffers.push_back(std::move(views));
  Buffer sizes;
  for (Buffer& pool : pools) {
    append_raw(sizes, static_cast<int64_t>(pool.size()));
    parts.buffers.push_back(std::move(pool));
  }
  parts.buffers.push_back(std::move(sizes));
  return parts;
}

Array::Parts as_dictionary(const Array& column) {
  std::unordered_map<std::string_view, int32_t> codes;
  TextBuilder entries;
  Array::Parts parts{column.parts().name, "i", column.length(), 0, {"", ""}};
  for (int64_t row = 0; row < column.length(); ++row) {
    const auto [entry, is_new] = codes.try_emplace(column.text(row), codes.size());
    if (is_new) {
      entries.bytes.append(entry->first);
      entries.end_row();
    }
    append_raw(parts.buffers[1], entry->second);
  }
  parts.dictionary = std::make_shared<Array>(std::move(entries).finish(""));
  return parts;
}

Array::Parts with_nulls(const Array& column) {
  std::minstd_rand random(column.parts().name.size());
  Buffer validity((column.length() + 7) / 8, '\0');
  int64_t null_count = 0;
  TextBuilder texts;
  for (int64_t row = 0; row < column.length(); ++row) {
    const bool is_valid = random() % rows_per_null != 0;
    validity[row / 8] |= static_cast<char>((is_valid ? 1 : 0) << row % 8);
    null_count += is_valid ? 0 : 1;
    if (!column.is_plain_text()) continue;
    if (is_valid) texts.bytes.append(column.text(row));
    texts.end_row();
  }
  Array::Parts parts =
      column.is_plain_text() ? std::move(texts).finish(column.parts().name) : column.parts();
  parts.buffers[0] = std::move(validity);
  parts.null_count = null_count;
  return parts;
}

}  // namespace

void* allocate_buffer(size_t bytes) {
  constexpr size_t huge_page = 2 << 20;
  constexpr size_t cache_line = 64;
  const size_t alignment = bytes >= huge_page ? huge_page : cache_line;
  const size_t size = (bytes + alignment - 1) / alignment * alignment;
  void* memory = std::aligned_alloc(alignment, size);
  if (memory == nullptr) throw std::bad_alloc();
  if (alignment == huge_page) madvise(memory, size, MADV_HUGEPAGE);
  return memory;
}

Array::Array(Parts parts) : parts_(std::move(parts)) {
  for (const Buffer& buffer : parts_.buffers) buffers_.push_back(buffer.data());
  if (parts_.null_count == 0) buffers_[0] = nullptr;
  for (const SharedArray& child : parts_.children) {
    child_schemas_.push_back(&child->schema_);
    child_arrays_.push_back(&child->array_);
  }
  schema_ = {.format = parts_.format.c_str(),
             .name = parts_.name.c_str(),
             .flags = ARROW_FLAG_NULLABLE,
             .n_children = std::ssize(child_schemas_),
             .children = child_schemas_.data(),
             .dictionary = parts_.dictionary ? &parts_.dictionary->schema_ : nullptr,
             .release = [](ArrowSchema* schema) { schema->release = nullptr; }};
  array_ = {.length = parts_.length,
            .null_count = parts_.null_count,
            .n_buffers = std::ssize(buffers_),
            .n_children = std::ssize(child_arrays_),
            .buffers = buffers_.data(),
            .children = child_arrays_.data(),
            .dictionary = parts_.dictionary ? &parts_.dictionary->array_ : nullptr,
            .release = [](ArrowArray* array) { array->release = nullptr; }};
}

ArrowArray Array::slice(int64_t first, int64_t count) const {
  ArrowArray part = array_;
  part.offset = first;
  part.length = std::min(count, length() - first);
  if (part.null_count > 0) part.null_count = -1;
  return part;
}

std::string_view Array::text(int64_t row) const {
  const auto begin = number<int32_t>(row);
  return {parts_.buffers[2].data() + begin, static_cast<size_t>(number<int32_t>(row + 1) - begin)};
}

void TextBuilder::end_row() {
  if (bytes.size() > std::numeric_limits<int32_t>::max()) {
    throw std::length_error("too many rows: a column of text holds at most 2 GiB");
  }
  append_raw(offsets_, static_cast<int32_t>(bytes.size()));
}

Array::Parts TextBuilder::finish(std::string name) && {
  const auto length = static_cast<int64_t>(offsets_.size() / sizeof(int32_t) - 1);
  Array::Parts parts{std::move(name), "u", length, 0, {""}};
  parts.buffers.push_back(std::move(offsets_));
  parts.buffers.push_back(std::move(bytes));
  return parts;
}

SharedArray with_layout(const SharedArray& column, std::string_view layout) {
  if (layout == "nulls") return std::make_shared<Array>(with_nulls(*column));
  if (layout != "plain" && layout != "views" && layout != "dictionary") {
    throw std::invalid_argument("the layouts are plain, views, dictionary and nulls");
  }
  if (layout == "plain" || !column->is_plain_text()) return column;
  return std::make_shared<Array>(layout == "views" ? as_views(*column) : as_dictionary(*column));
}

SharedArray make_struct(std::vector<SharedArray> columns) {
  const int64_t length = columns.at(0)->length();
  return std::make_shared<Array>(Array::Parts{"", "+s", length, 0, {""}, std::move(columns)});
}

}  // namespace pj::bench
