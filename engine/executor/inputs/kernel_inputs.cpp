#include "engine/executor/inputs/kernel_inputs.hpp"

namespace pj {
namespace {

RowSet packed(const RowSet& bits, const SelectionVector& rows) {
  RowSet result;
  for (int i = 0; i < rows.count; i++) {
    result.words[i / 64] |= uint64_t{bits.has(rows.rows[i])} << i % 64;
  }
  return result;
}

template <size_t width>
void gather(const char* values, const SelectionVector& rows, char* out) {
  for (int i = 0, count = rows.count; i < count; i++) {
    std::memcpy(out + i * width, values + rows.rows[i] * width, width);
  }
}

const void* present_numbers(const pj_column& column, const Chunk& chunk,
                            const SelectionVector* rows, int padded_count, char* buffer) {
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

// For a prefetch, which may point anywhere.
const void* values_at(const pj_column& column, int64_t row) {
  return reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(column.values) +
                                       row * column.encoding.width);
}

// About how many bytes a row has beside its offset or view.
int64_t usual_size(const pj_column& column, const KernelInput& input, int count) {
  if (has_offsets(column.encoding)) {
    return (load<int32_t>(input.limits, count - 1) - load<int32_t>(input.values, 0)) / count;
  }
  constexpr int samples = 16;
  int64_t total = 0;
  for (int i = 0; i < samples; i++) total += load<int32_t>(input.limits, i * count / samples);
  const bool is_in_place =
      column.encoding.layout != PJ_LAYOUT_SPANS && total <= samples * PJ_VIEW_INLINE_BYTES;
  return is_in_place ? 0 : total / samples;
}

void plan_fetching(int64_t row_bytes, KernelInput& input, KernelArgs& args) {
  constexpr int64_t least_ahead = 4096;
  constexpr int64_t most_ahead = 32768;
  // Streams of shorter rows end before the processor has picked them up.
  constexpr int64_t least_streamed_row = 32;
  if (row_bytes == 0) return;
  input.bytes_ahead = std::clamp(row_bytes * prefetch_rows, least_ahead, most_ahead);
  if (row_bytes >= least_streamed_row && args.rows % (int64_t{memory_streams} * group_rows) == 0) {
    args.stream_rows = args.rows / memory_streams;
  }
}

}  // namespace

const pj_column& resolve(Node column, const Chunk& chunk, RowSet& valid) {
  const pj_column* found = chunk.subject;
  if (column->op == Op::Subject) {
    valid = RowSet::first(chunk.count);
  } else {
    found = &resolve((*column)[0], chunk, valid).children[column->site.option];
  }
  if (found->encoding.layout == PJ_LAYOUT_NULL) {
    valid = {};
  } else if (found->validity != nullptr) {
    valid &= RowSet::read(found->validity, found->first_bit + chunk.first, chunk.count);
  }
  return *found;
}

void KernelInputs::prepare(size_t column_count, int row_count, KernelArgs& args) {
  while (buffers_.size() < column_count) {
    buffers_.push_back(std::make_unique_for_overwrite<Buffer>());
    inputs_.emplace_back();
  }
  args.inputs = inputs_.data();
  args.rows = (row_count + group_rows - 1) / group_rows * group_rows;
}

std::optional<RowSet> KernelInputs::present_adjacent(Node column, const Chunk& chunk,
                                                     Overread overread, KernelArgs& args) {
  prepare(1, chunk.count, args);
  Buffer& buffer = *buffers_[0];
  KernelInput& input = inputs_[0] = {.valid = &buffer.valid};
  const SpanRequest request{resolve(column, chunk, buffer.valid),
                            chunk.first,
                            chunk.count,
                            static_cast<int>(args.rows),
                            nullptr,
                            overread,
                            cpu_};
  input.upcoming = values_at(request.column, chunk.first + chunk_rows);
  RowSet unsafe_to_read;
  if (has_offsets(request.column.encoding)) {
    present_offsets(request, buffer.valid, buffer.offsets, input, unsafe_to_read);
  } else if (buffer.valid.count() != chunk.count ||
             request.column.encoding.layout == PJ_LAYOUT_SPANS ||
             !present_adjacent_views(request, buffer.offsets, input)) {
    return std::nullopt;
  }
  if (load<int32_t>(input.values, chunk.count) - load<int32_t>(input.values, 0) > most_buffer_bytes)
    return std::nullopt;
  return unsafe_to_read;
}

RowSet KernelInputs::present(std::span<const Node> columns, const Chunk& chunk,
                             const SelectionVector* rows, Overread overread, KernelArgs& args) {
  const int count = rows != nullptr ? rows->count : chunk.count;
  prepare(columns.size(), count, args);
  const auto padded_count = static_cast<int>(args.rows);

  RowSet unsafe_to_read;
  for (size_t i = 0; i < columns.size(); i++) {
    Buffer& buffer = *buffers_[i];
    const pj_column& column = resolve(columns[i], chunk, buffer.valid);
    if (rows != nullptr) {
      const bool has_nulls = buffer.valid.count() != chunk.count;
      buffer.valid = has_nulls ? packed(buffer.valid, *rows) : RowSet::first(count);
    }
    KernelInput& input = inputs_[i] = {.valid = &buffer.valid};
    input.upcoming = values_at(column, chunk.first + (rows == nullptr ? chunk_rows : 0));
    if (column.encoding.kind == PJ_TEXT) {
      const SpanRequest request{column, chunk.first, count, padded_count, rows, overread, cpu_};
      if (has_offsets(column.encoding)) {
        present_offsets(request, buffer.valid, buffer.offsets, input, unsafe_to_read);
      } else {
        find_spans(request, buffer.valid, buffer.spans, unsafe_to_read);
        input.values = buffer.spans.starts.data();
        input.limits = buffer.spans.sizes.data();
        if (rows == nullptr)
          input.upcoming = values_at(column, chunk.first + chunk_rows + chunk_rows / 2);
      }
      if (rows == nullptr) plan_fetching(usual_size(column, input, count), input, args);
    } else if (column.encoding.layout == PJ_LAYOUT_BITS) {
      buffer.booleans = RowSet::read(static_cast<const uint8_t*>(column.values),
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
  return unsafe_to_read;
}

}  // namespace pj
