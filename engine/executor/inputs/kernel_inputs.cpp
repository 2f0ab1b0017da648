#include "engine/executor/inputs/kernel_inputs.hpp"
#include "engine/executor/inputs/list_offsets.hpp"

namespace pj {
namespace {

RowSet packed(const RowSet& bits, const SelectionVector& rows) {
  RowSet result;
  for (int i = 0; i < rows.count; i++) result.add_if(bits.has(rows.rows[i]), i);
  return result;
}

template <size_t width>
void gather(const char* values, const SelectionVector& rows, char* out) {
  for (int i = 0, count = rows.count; i < count; i++) {
    std::memcpy(out + i * width, values + rows.rows[i] * width, width);
  }
}

const void* present_numbers(const pj_column& column, const RowsInHand& rows, Slot& slot) {
  const int32_t width = column.encoding.width;
  const char* values = static_cast<const char*>(column.values) + rows.chunk.first * width;
  if (rows.packed == nullptr && rows.count == rows.padded_count) return values;
  char* buffer = reinterpret_cast<char*>(slot.buffer().words.data());
  if (rows.packed == nullptr) {
    std::memcpy(buffer, values, rows.count * width);
  } else {
    constexpr std::array by_width{gather<1>, gather<2>, gather<4>, gather<8>, gather<16>};
    by_width.at(std::countr_zero(static_cast<unsigned>(width)))(values, *rows.packed, buffer);
  }
  std::memset(buffer + rows.count * width, 0, (rows.padded_count - rows.count) * width);
  return buffer;
}

const void* present_sizes(const pj_column& lists, const RowsInHand& rows, Cpu cpu, Slot& slot) {
  int64_t* sizes = slot.buffer().words.data();
  if (rows.packed == nullptr && read_list_offsets(lists, rows.chunk, cpu, sizes)) {
    for (int row = 0, count = rows.count; row < count; row++)
      sizes[row] = sizes[row + 1] - sizes[row];
    return sizes;
  }
  for (int row = 0; row < rows.padded_count; row++) {
    const pj_range items =
        slot.valid.has(row) ? pj_column_items(&lists, rows.in_column(row)) : pj_range{};
    sizes[row] = items.end - items.begin;
  }
  return sizes;
}

// For a prefetch, which may point anywhere.
const void* values_at(const pj_column& column, int64_t row) {
  return reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(column.values) +
                                       row * column.encoding.width);
}

// About how many bytes a row has beside its offset or view.
int64_t usual_size(const pj_column& column, const KernelInput& input, int count) {
  if (input.bytes != nullptr) {
    return (load<int32_t>(input.limits, count - 1) - load<int32_t>(input.values, 0)) / count;
  }
  constexpr int samples = 16;
  int64_t total = 0;
  for (int i = 0; i < samples; i++) total += load<int32_t>(input.limits, i * count / samples);
  const bool is_in_place =
      column.encoding.layout != PJ_LAYOUT_SPANS && total <= samples * PJ_VIEW_INLINE_BYTES;
  return is_in_place ? 0 : total / samples;
}

void plan_fetching(int64_t row_bytes, KernelInput& input) {
  constexpr int64_t least_ahead = 4096;
  constexpr int64_t most_ahead = 32768;
  if (row_bytes == 0) return;
  input.bytes_ahead = std::clamp(row_bytes * prefetch_rows, least_ahead, most_ahead);
  input.row_bytes = row_bytes;
}

SpanRequest request_for(const pj_column& column, const RowsInHand& rows, Overread overread,
                        Cpu cpu) {
  return {column, rows.chunk.first, rows.count, rows.padded_count, rows.packed, overread, cpu};
}

// Copies the texts one after another, with zeros around them. It serves for either storage.
void present_copies(const SpanRequest& request, Slot& slot) {
  constexpr size_t most_bytes = size_t{16} << 20;
  std::array<int32_t, chunk_rows + 1> offsets{};
  std::vector<char>& copies = slot.copies;
  copies.assign(longest_overread, 0);
  for (int i = 0; i < request.padded_count; i++) {
    if (i < request.count && slot.valid.has(i)) {
      const int64_t row = request.first + (request.rows != nullptr ? request.rows->rows[i] : i);
      pj_value text;
      if (pj_column_text(&request.column, row, &text) &&
          text.as.text.size < most_bytes - copies.size()) {
        copies.insert(copies.end(), text.as.text.data, text.as.text.data + text.as.text.size);
      } else {
        slot.bits.undecided.add(i);
      }
    }
    offsets[i + 1] = static_cast<int32_t>(copies.size()) - longest_overread;
  }
  copies.resize(copies.size() + longest_overread);
  const char* bytes = &copies[longest_overread];
  KernelInput& input = slot.input;
  if (slot.storage == Storage::Offsets) {
    int32_t* begins = slot.buffer().offsets.begins.data();
    std::ranges::copy(offsets, begins);
    input.values = begins;
    input.limits = begins + 1;
    input.bytes = bytes;
    return;
  }
  TextSpans& spans = slot.buffer().spans;
  for (int i = 0; i < request.padded_count; i++) {
    spans.starts[i] = bytes + offsets[i];
    spans.sizes[i] = offsets[i + 1] - offsets[i];
  }
  input.values = spans.starts.data();
  input.limits = spans.sizes.data();
}

void present_text(const SpanRequest& request, Slot& slot) {
  if (request.overread.needs_copies) return present_copies(request, slot);
  KernelInput& input = slot.input;
  if (slot.storage == Storage::Offsets) {
    present_offsets(request, slot.valid, slot.buffer().offsets, input, slot.bits.undecided);
  } else {
    TextSpans& spans = slot.buffer().spans;
    find_spans(request, slot.valid, spans, slot.bits.undecided);
    input.values = spans.starts.data();
    input.limits = spans.sizes.data();
    input.upcoming_width = shared_fetch_bytes;
    if (request.rows == nullptr)
      input.upcoming = values_at(request.column, request.first + chunk_rows + chunk_rows / 2);
  }
  if (request.rows == nullptr)
    plan_fetching(usual_size(request.column, input, request.count), input);
}

// All but the values.
const pj_column& begin_presenting(Node node, const RowsInHand& rows, Slot& slot) {
  const pj_column& column = resolve(node, rows.chunk, slot.valid);
  if (rows.packed != nullptr) {
    const bool has_nulls = slot.valid.count() != rows.chunk.count;
    slot.valid = has_nulls ? packed(slot.valid, *rows.packed) : RowSet::first(rows.count);
  }
  slot.bits.null.assign(std::bit_not(), slot.valid);
  slot.bits.undecided = {};
  slot.storage = storage_of(node->field->encoding);
  slot.input = {};
  slot.input.valid = &slot.valid;
  slot.input.upcoming =
      values_at(column, rows.chunk.first + (rows.packed == nullptr ? chunk_rows : 0));
  slot.input.upcoming_width = column.encoding.width;
  return column;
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
  if (chunk.selection != nullptr && has_pointers(found->encoding.layout)) valid &= *chunk.selection;
  return *found;
}

void present(Node column, Storage storage, const RowsInHand& rows, Overread overread, Cpu cpu,
             Slot& slot) {
  const pj_column& values = begin_presenting(column, rows, slot);
  slot.storage = storage;
  if (slot.storage == Storage::Offsets || slot.storage == Storage::Spans) {
    present_text(request_for(values, rows, overread, cpu), slot);
  } else if (slot.storage == Storage::Bits) {
    RowSet& truth = slot.bits.truth;
    truth = RowSet::read(static_cast<const uint8_t*>(values.values),
                         values.first_bit + rows.chunk.first, rows.chunk.count);
    if (rows.packed != nullptr) truth = packed(truth, *rows.packed);
    slot.input.values = &truth;
  } else if (slot.storage != Storage::None) {
    slot.input.values = values.encoding.kind == PJ_LIST ? present_sizes(values, rows, cpu, slot)
                                                        : present_numbers(values, rows, slot);
  }
}

bool present_adjacent(Node column, const RowsInHand& rows, Overread overread, Cpu cpu, Slot& slot) {
  const SpanRequest request =
      request_for(begin_presenting(column, rows, slot), rows, overread, cpu);
  KernelInput& input = slot.input;
  if (overread.needs_copies) {
    slot.storage = Storage::Offsets;
    present_copies(request, slot);
  } else if (slot.storage == Storage::Offsets) {
    present_offsets(request, slot.valid, slot.buffer().offsets, input, slot.bits.undecided);
  } else if (slot.valid.count() != rows.count ||
             request.column.encoding.layout == PJ_LAYOUT_SPANS ||
             !present_adjacent_views(request, slot.buffer().offsets, input)) {
    return false;
  }
  return load<int32_t>(input.values, rows.count) - load<int32_t>(input.values, 0) <=
         most_buffer_bytes;
}

}  // namespace pj
