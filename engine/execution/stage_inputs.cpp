#include "engine/execution/stage_inputs.hpp"

namespace pj {
namespace {

Bits packed(const Bits& bits, const RowList& rows) {
  Bits result;
  for (int i = 0; i < rows.count; i++) {
    result.words[i / 64] |= uint64_t{bits.has(rows.rows[i])} << i % 64;
  }
  return result;
}

template <size_t width>
void gather(const char* values, const RowList& rows, char* out) {
  for (int i = 0, count = rows.count; i < count; i++) {
    std::memcpy(out + i * width, values + rows.rows[i] * width, width);
  }
}

const void* present_numbers(const pj_column& column, const Chunk& chunk, const RowList* rows,
                            int padded_count, char* buffer) {
  const int32_t width = column.encoding.width;
  const char* values = static_cast<const char*>(column.values) + chunk.first * width;
  const int count = rows != nullptr ? rows->count : chunk.count;
  if (rows == nullptr && count == padded_count) return values;
  if (rows == nullptr) {
    std::memcpy(buffer, values, count * width);
  } else {
    constexpr std::array by_width{gather<1>, gather<2>, gather<4>, gather<8>, gather<16>};
    by_width.at(std::countr_zero(static_cast<unsigned>(width)))(values, *rows, buffer);
  }
  std::memset(buffer + count * width, 0, (padded_count - count) * width);
  return buffer;
}

int64_t bytes_ahead(const pj_column& column, const TextSpans& spans, int count) {
  constexpr int64_t least = 4096;
  constexpr int64_t most = 32768;
  constexpr int samples = 16;
  int64_t total = 0;
  for (int i = 0; i < samples; i++) total += spans.sizes[i * count / samples];
  if (column.encoding.width == sizeof(pj_view) && total <= samples * PJ_VIEW_INLINE_BYTES) return 0;

  return std::clamp(total * prefetch_rows / samples, least, most);
}

}  // namespace

const pj_column& resolve(Node column, const Chunk& chunk, Bits& valid) {
  const pj_column* found = chunk.subject;
  if (column->op == Op::Subject) {
    valid = Bits::first(chunk.count);
  } else {
    found = &resolve((*column)[0], chunk, valid).children[column->site.option];
  }
  if (found->encoding.layout == PJ_LAYOUT_NULL) {
    valid = {};
  } else if (found->validity != nullptr) {
    valid &= Bits::read(found->validity, found->first_bit + chunk.first, chunk.count);
  }
  return *found;
}

Bits StageInputs::present(std::span<const Node> columns, const Chunk& chunk, const RowList* rows,
                          Reach reach, StageFrame& frame) {
  while (buffers_.size() < columns.size()) {
    buffers_.push_back(std::make_unique_for_overwrite<Buffer>());
    inputs_.emplace_back();
  }
  const int count = rows != nullptr ? rows->count : chunk.count;
  const int padded_count = (count + group_rows - 1) / group_rows * group_rows;
  frame.inputs = inputs_.data();
  frame.rows = padded_count;

  Bits withheld;
  for (size_t i = 0; i < columns.size(); i++) {
    Buffer& buffer = *buffers_[i];
    const pj_column& column = resolve(columns[i], chunk, buffer.valid);
    if (rows != nullptr) {
      const bool has_nulls = buffer.valid.count() != chunk.count;
      buffer.valid = has_nulls ? packed(buffer.valid, *rows) : Bits::first(count);
    }
    StageInput& input = inputs_[i];
    input.valid = &buffer.valid;
    // A prefetch may point anywhere.
    input.upcoming = reinterpret_cast<const void*>(
        reinterpret_cast<uintptr_t>(column.values) +
        (chunk.first + (rows == nullptr ? chunk_rows : 0)) * column.encoding.width);
    if (column.encoding.kind == PJ_TEXT) {
      const SpanRequest request{column, chunk.first, count, padded_count, rows, reach};
      find_spans(request, buffer.valid, buffer.spans, withheld);
      input.bytes_ahead = rows == nullptr ? bytes_ahead(column, buffer.spans, count) : 0;
      input.values = buffer.spans.starts.data();
      input.sizes = buffer.spans.sizes.data();
    } else if (column.encoding.layout == PJ_LAYOUT_BITS) {
      buffer.booleans = Bits::read(static_cast<const uint8_t*>(column.values),
                                   column.first_bit + chunk.first, chunk.count);
      if (rows != nullptr) buffer.booleans = packed(buffer.booleans, *rows);
      input.values = &buffer.booleans;
    } else if (column.encoding.kind != PJ_LIST && column.encoding.kind != PJ_MAP &&
               column.encoding.kind != PJ_NULL) {
      input.values = present_numbers(column, chunk, rows, padded_count, buffer.numbers);
    } else if (column.encoding.kind == PJ_LIST) {
      auto* sizes = reinterpret_cast<int64_t*>(buffer.numbers);
      for (int row = 0; row < padded_count; row++) {
        const int64_t at = chunk.first + (rows != nullptr && row < count ? rows->rows[row] : row);
        const pj_range items = buffer.valid.has(row) ? pj_column_items(&column, at) : pj_range{};
        sizes[row] = items.end - items.begin;
      }
      input.values = sizes;
    }
  }
  return withheld;
}

}  // namespace pj
