#include "integrations/python/native/columns.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>

namespace pj::python {
namespace {

enum Buffer { Validity, Values, Bytes };
using Buffers = std::array<void*, 3>;

// A column without nulls, whose buffers are yet to be allocated.
predjit::Column new_column(const char* format, int64_t length) {
  predjit::Column column;
  auto* buffers = new Buffers{};
  column.schema = {.format = format,
                   .name = "",
                   .flags = ARROW_FLAG_NULLABLE,
                   .release = [](ArrowSchema* schema) { schema->release = nullptr; }};
  column.array = {.length = length,
                  .n_buffers = *format == 'U' ? 3 : 2,
                  .buffers = const_cast<const void**>(buffers->data()),
                  .release =
                      [](ArrowArray* array) {
                        auto* owned = static_cast<Buffers*>(array->private_data);
                        for (void* buffer : *owned) std::free(buffer);
                        delete owned;
                        array->release = nullptr;
                      },
                  .private_data = buffers};
  return column;
}

// Keeps what the buffer held. Pages that are never written cost nothing.
template <typename Item>
Item* resize(predjit::Column& column, Buffer which, int64_t items) {
  void*& buffer = (*static_cast<Buffers*>(column.array.private_data))[which];
  void* resized = std::realloc(buffer, (static_cast<size_t>(items) + 1) * sizeof(Item));
  if (resized == nullptr) throw std::bad_alloc();
  return static_cast<Item*>(buffer = resized);
}

template <typename Item>
const Item* buffer_of(const predjit::Column& column, Buffer which) {
  return static_cast<const Item*>(column.array.buffers[which]);
}

// An absent bitmap stands for ones.
void join_bits(const std::vector<predjit::Column>& parts, Buffer which, predjit::Column& whole) {
  auto* words = resize<uint64_t>(whole, which, whole.array.length / 64 + 1);
  int64_t at = 0;
  words[0] = 0;
  for (const predjit::Column& part : parts) {
    const auto* bits = buffer_of<uint8_t>(part, which);
    for (int64_t done = 0; done < part.array.length; done += 64) {
      const int64_t count = std::min<int64_t>(64, part.array.length - done);
      uint64_t word = ~uint64_t{0};
      if (bits != nullptr && count == 64) std::memcpy(&word, bits + done / 8, sizeof word);
      if (bits != nullptr && count < 64) std::memcpy(&word, bits + done / 8, (count + 7) / 8);
      word &= ~uint64_t{0} >> (64 - count);
      words[at / 64] |= word << at % 64;
      words[at / 64 + 1] = word >> 1 >> (63 - at % 64);
      at += count;
    }
  }
}

void join_values(const std::vector<predjit::Column>& parts, int64_t width, predjit::Column& whole) {
  char* next = resize<char>(whole, Values, whole.array.length * width);
  for (const predjit::Column& part : parts) {
    next = std::copy_n(buffer_of<char>(part, Values), part.array.length * width, next);
  }
}

void join_texts(const std::vector<predjit::Column>& parts, predjit::Column& whole) {
  auto* offset = resize<int64_t>(whole, Values, whole.array.length + 1);
  *offset = 0;
  for (const predjit::Column& part : parts) {
    const int64_t base = *offset;
    const auto* ends = buffer_of<int64_t>(part, Values) + 1;
    for (int64_t row = 0; row < part.array.length; ++row) *++offset = base + ends[row];
  }
  char* next = resize<char>(whole, Bytes, *offset);
  for (const predjit::Column& part : parts) {
    const int64_t size = buffer_of<int64_t>(part, Values)[part.array.length];
    next = std::copy_n(buffer_of<char>(part, Bytes), size, next);
  }
}

template <typename Arrow>
Arrow share(Arrow shared, const SharedColumn& owner) {
  shared.private_data = new SharedColumn(owner);
  shared.release = [](Arrow* released) {
    delete static_cast<SharedColumn*>(released->private_data);
    released->release = nullptr;
  };
  return shared;
}

}  // namespace

predjit::Column mask_of(predjit::Evaluator& evaluator, const ArrowArray& batch) {
  predjit::Column column = new_column("b", batch.length);
  auto* bits = resize<uint8_t>(column, Values, batch.length / 8);
  predjit::check(predjit_mask(evaluator.get(), &batch, nullptr, bits, nullptr));
  return column;
}

predjit::Column indices_of(predjit::Evaluator& evaluator, const ArrowArray& batch,
                           int64_t first_row) {
  predjit::Column column = new_column("l", 0);
  auto* rows = resize<int64_t>(column, Values, batch.length);
  predjit::check(predjit_indices(evaluator.get(), &batch, nullptr, rows, &column.array.length));
  rows = resize<int64_t>(column, Values, column.array.length);
  if (first_row == 0) return column;
  for (int64_t index = 0; index < column.array.length; ++index) rows[index] += first_row;
  return column;
}

const char* format_of(predjit_type type) {
  switch (type) {
    case PREDJIT_NULL:
    case PREDJIT_BOOLEAN:
      return "b";
    case PREDJIT_INT:
      return "i";
    case PREDJIT_LONG:
      return "l";
    case PREDJIT_DOUBLE:
      return "g";
    case PREDJIT_DECIMAL:
      return "d:38,0";
    case PREDJIT_DATETIME:
      return "tsu:UTC";
    case PREDJIT_TIMESPAN:
      return "tDu";
    default:
      return "U";
  }
}

predjit::Column concatenate(std::vector<predjit::Column> parts, const char* format) {
  if (parts.size() == 1) return std::move(parts[0]);
  predjit::Column whole = new_column(format, 0);
  for (const predjit::Column& part : parts) {
    if (std::strcmp(part.schema.format, format) != 0) {
      throw std::logic_error("a result does not have the type that was announced");
    }
    whole.array.length += part.array.length;
    whole.array.null_count += part.array.null_count;
  }
  if (whole.array.null_count > 0) join_bits(parts, Validity, whole);
  if (*format == 'b') {
    join_bits(parts, Values, whole);
  } else if (*format == 'U') {
    join_texts(parts, whole);
  } else {
    join_values(parts, *format == 'i' ? 4 : *format == 'd' ? 16 : 8, whole);
  }
  return whole;
}

ArrowSchema share_schema(const SharedColumn& column) { return share(column->schema, column); }
ArrowArray share_array(const SharedColumn& column) { return share(column->array, column); }

}  // namespace pj::python
