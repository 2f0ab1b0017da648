// A branch-free loop takes eight rows at a time, and marks the unchecked ones with a negative size.
// Those few are then looked at one by one.
#include "engine/executor/inputs/text_spans.hpp"

#include "engine/base/cpu.hpp"

namespace pj {
namespace {

constexpr int32_t unchecked = -1;

constexpr int lanes = 8;
static_assert(group_rows % lanes == 0 && sizeof(pj_text) == sizeof(pj_view));

using Row = int32_t __attribute__((vector_size(sizeof(pj_view))));
using Lanes = int32_t __attribute__((vector_size(lanes * sizeof(int32_t))));
using UnsignedLanes = uint32_t __attribute__((vector_size(sizeof(Lanes))));
using Addresses = uintptr_t __attribute__((vector_size(sizeof(Lanes))));

// Interleaving stays within each half of a vector, so `front` has the lanes 0, 1, 4 and 5.
struct Interleaved {
  PJ_ALWAYS_INLINE Interleaved(const Lanes& low, const Lanes& high)
      : front(Addresses(__builtin_shufflevector(low, high, 0, 8, 1, 9, 4, 12, 5, 13))),
        back(Addresses(__builtin_shufflevector(low, high, 2, 10, 3, 11, 6, 14, 7, 15))) {}

  Addresses front;
  Addresses back;
};

// The four words of eight views or spans, a row in each lane.
struct Words {
  PJ_ALWAYS_INLINE Words(const char* values, const auto& row_at) {
    Lanes pairs[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
      pairs[i] = __builtin_shufflevector(load<Row>(values, row_at(i)),
                                         load<Row>(values, row_at(i + 4)), 0, 1, 2, 3, 4, 5, 6, 7);
    }
    const Interleaved early(pairs[0], pairs[1]);
    const Interleaved late(pairs[2], pairs[3]);
    word[0] = Lanes(__builtin_shufflevector(early.front, late.front, 0, 4, 2, 6));
    word[1] = Lanes(__builtin_shufflevector(early.front, late.front, 1, 5, 3, 7));
    word[2] = Lanes(__builtin_shufflevector(early.back, late.back, 0, 4, 2, 6));
    word[3] = Lanes(__builtin_shufflevector(early.back, late.back, 1, 5, 3, 7));
  }

  Lanes word[4];
};

// Arrow's views are taken to be in one buffer, as most of a chunk's are.
struct ViewBuffer {
  int32_t number = -1;
  uintptr_t bytes = 0;
  int32_t last_end = -1;  // that leaves room for the overread
};

// Sets eight spans from `first` on, for the rows that `row_at` and `rows` both give, and adds their
// sizes to `all` by bitwise or.
template <pj_layout layout>
inline PJ_ALWAYS_INLINE void find_eight(const char* values, const auto& row_at, const Lanes& rows,
                                        Overread overread, ViewBuffer buffer, int first,
                                        TextSpans& spans, Lanes& all) {
  constexpr bool is_span = layout == PJ_LAYOUT_SPANS;
  const Words words(values, row_at);
  const Lanes size = words.word[is_span ? 2 : 0];
  const Lanes low = words.word[is_span ? 0 : layout == PJ_LAYOUT_VIEWS ? 3 : 2];
  const Lanes high = layout == PJ_LAYOUT_VIEWS ? Lanes{} : words.word[is_span ? 1 : 3];
  const Lanes is_outside = size > (is_span ? 0 : int{PJ_VIEW_INLINE_BYTES});
  const auto end = UnsignedLanes(low) + UnsignedLanes(size);
  // The sign bit tells.
  UnsignedLanes faults = UnsignedLanes(size) << 1;
  if constexpr (layout == PJ_LAYOUT_VIEWS) {
    faults |= UnsignedLanes(low | (words.word[2] != buffer.number)) |
              (UnsignedLanes(low) - overread.before) | end | (buffer.last_end - end);
  } else {
    // The overread must stay within the pages that the text itself touches.
    constexpr uint32_t in_page = page_bytes - 1;
    faults |= UnsignedLanes((low | high) == 0) |
              ((UnsignedLanes(low) & in_page) - overread.before) |
              ((-end & in_page) - overread.after);
  }
  Lanes sizes = size | ((Lanes(faults) >> 31) & is_outside);
  if constexpr (is_span) sizes |= words.word[3] != 0;
  std::memcpy(&spans.sizes[first], &sizes, sizeof sizes);
  all |= sizes;

  // A short view has its text in place, and an empty span may point anywhere.
  const auto in_place =
      reinterpret_cast<uintptr_t>(is_span ? empty_text() : values + offsetof(pj_view, prefix));
  const Lanes distance = is_span ? Lanes{} : rows * int{sizeof(pj_view)};
  const Interleaved places((low & is_outside) | (distance & ~is_outside), high & is_outside);
  const Interleaved outside(is_outside, is_outside);
  const Addresses front = places.front + (in_place ^ (outside.front & (in_place ^ buffer.bytes)));
  const Addresses back = places.back + (in_place ^ (outside.back & (in_place ^ buffer.bytes)));
  const Addresses starts[] = {__builtin_shufflevector(front, back, 0, 1, 4, 5),
                              __builtin_shufflevector(front, back, 2, 3, 6, 7)};
  std::memcpy(static_cast<void*>(&spans.starts[first]), &starts[0], sizeof(Addresses));
  std::memcpy(static_cast<void*>(&spans.starts[first + lanes / 2]), &starts[1], sizeof(Addresses));
}

int32_t usual_buffer(const SpanRequest& request) {
  const pj_column& column = request.column;
  constexpr int rows_tried = 64;
  if (column.view_buffer_count <= 1) return static_cast<int32_t>(column.view_buffer_count) - 1;
  for (int i = 0; i < std::min(request.count, rows_tried); i++) {
    const auto view = load<pj_view>(
        column.values, request.first + (request.rows != nullptr ? request.rows->rows[i] : i));
    const int32_t buffer = view.place.arrow.buffer;
    if (view.size > PJ_VIEW_INLINE_BYTES && buffer >= 0 && buffer < column.view_buffer_count)
      return buffer;
  }
  return 0;
}

ViewBuffer describe_buffer(const SpanRequest& request) {
  const pj_column& column = request.column;
  const int32_t number = usual_buffer(request);
  if (number < 0) return {};
  const int64_t size =
      std::clamp<int64_t>(load<int64_t>(column.view_buffer_sizes, number), 0, INT32_MAX);
  return {number, reinterpret_cast<uintptr_t>(column.view_buffers[number]),
          static_cast<int32_t>(std::max<int64_t>(size - request.overread.after, -1))};
}

// Returns whether any row is unchecked.
template <pj_layout layout>
bool first_pass(const SpanRequest& request, TextSpans& spans) {
  const char* values =
      static_cast<const char*>(request.column.values) + request.first * sizeof(pj_view);
  const ViewBuffer buffer = layout == PJ_LAYOUT_VIEWS ? describe_buffer(request) : ViewBuffer();
  const uint16_t* list = request.rows != nullptr ? request.rows->rows.data() : nullptr;
  return call_for(request.cpu, [=, &spans, count = request.count,
                                overread = request.overread]() PJ_ALWAYS_INLINE {
    Lanes all{};
    int first = 0;
    for (Lanes rows{0, 1, 2, 3, 4, 5, 6, 7}; list == nullptr && first + lanes <= count;
         first += lanes, rows += lanes) {
      prefetch(values, chunk_rows * sizeof(pj_view) + first * shared_fetch_bytes);
      find_eight<layout>(
          values, [first](int i) PJ_ALWAYS_INLINE { return int64_t{first} + i; }, rows, overread,
          buffer, first, spans, all);
    }
    for (; first < count; first += lanes) {
      const auto row_at = [=](int i) PJ_ALWAYS_INLINE {
        const int place = std::min(first + i, count - 1);
        return list != nullptr ? list[place] : place;
      };
      const Lanes rows{row_at(0), row_at(1), row_at(2), row_at(3),
                       row_at(4), row_at(5), row_at(6), row_at(7)};
      find_eight<layout>(values, row_at, rows, overread, buffer, first, spans, all);
    }
    int32_t any = 0;
    for (int i = 0; i < lanes; i++) any |= all[i];
    return any < 0;
  });
}

// Text in place is read among its neighbours' views, so the first and last views are unchecked.
bool mark_outer_views(const SpanRequest& request, TextSpans& spans) {
  constexpr int64_t view_bytes = sizeof(pj_view);
  const auto row_at = [&](int i) {
    return request.first + (request.rows != nullptr ? request.rows->rows[i] : i);
  };
  bool found = false;
  for (int i = 0; i < request.count && row_at(i) * view_bytes < request.overread.before; i++) {
    spans.sizes[i] = unchecked;
    found = true;
  }
  for (int i = request.count - 1;
       i >= 0 && (request.column.length - 1 - row_at(i)) * view_bytes < request.overread.after;
       i--) {
    spans.sizes[i] = unchecked;
    found = true;
  }
  return found;
}

// Short texts at an edge are copied to where their overread is safe, while there is room.
class Refuge {
 public:
  explicit Refuge(TextSpans& spans) : room_(spans.refuge) {}

  const char* take_in(pj_text text) {
    if (used_ + text.size + longest_overread > room_.size()) return nullptr;
    char* copy = &room_[used_];
    std::memcpy(copy, text.data, text.size);
    used_ += text.size;
    return copy;
  }

 private:
  decltype(TextSpans::refuge)& room_;
  size_t used_ = longest_overread;
};

// Whether the text of an Arrow view has its overread within the buffer that it names.
bool is_well_inside(const SpanRequest& request, int64_t row) {
  const pj_column& column = request.column;
  if (column.encoding.layout != PJ_LAYOUT_VIEWS) return false;
  const auto view = load<pj_view>(column.values, row);
  const int64_t offset = view.place.arrow.offset;
  return view.size > PJ_VIEW_INLINE_BYTES && view.size < longest_text &&
         offset >= request.overread.before &&
         offset + view.size + request.overread.after <=
             load<int64_t>(column.view_buffer_sizes, view.place.arrow.buffer);
}

void second_pass(const SpanRequest& request, const RowSet& valid, TextSpans& spans,
                 RowSet& unsafe_to_read) {
  constexpr int rows_at_once = group_rows;
  Refuge refuge(spans);
  for (int group = 0; group < request.count; group += rows_at_once) {
    int32_t all = 0;
    for (int i = 0; i < rows_at_once; i++) all |= spans.sizes[group + i];
    for (int i = group; all < 0 && i < group + rows_at_once; i++) {
      if (spans.sizes[i] >= 0) continue;
      spans.starts[i] = empty_text();
      spans.sizes[i] = 0;
      if (!valid.has(i)) continue;
      const int64_t row = request.first + (request.rows != nullptr ? request.rows->rows[i] : i);
      pj_value value;
      const char* start = nullptr;
      if (pj_column_text(&request.column, row, &value)) {
        start = is_well_inside(request, row) ? value.as.text.data : refuge.take_in(value.as.text);
      }
      if (start == nullptr) {
        unsafe_to_read.add(i);
      } else {
        spans.starts[i] = start;
        spans.sizes[i] = static_cast<int32_t>(value.as.text.size);
      }
    }
  }
}

}  // namespace

const char* empty_text() {
  alignas(64) static constexpr std::array<char, size_t{2} * longest_overread> zeros{};
  return zeros.data() + longest_overread;
}

void find_spans(const SpanRequest& request, const RowSet& valid, TextSpans& spans,
                RowSet& unsafe_to_read) {
  const pj_layout layout = request.column.encoding.layout;
  bool has_unchecked = layout == PJ_LAYOUT_VIEWS ? first_pass<PJ_LAYOUT_VIEWS>(request, spans)
                       : layout == PJ_LAYOUT_SPANS
                           ? first_pass<PJ_LAYOUT_SPANS>(request, spans)
                           : first_pass<PJ_LAYOUT_POINTER_VIEWS>(request, spans);
  for (int i = request.count; i < request.padded_count; i++) {
    spans.starts[i] = empty_text();
    spans.sizes[i] = 0;
  }
  if (layout == PJ_LAYOUT_VIEWS || layout == PJ_LAYOUT_POINTER_VIEWS) {
    has_unchecked |= mark_outer_views(request, spans);
  }
  // Nothing shows whether a null row's pointer leads anywhere.
  if (layout == PJ_LAYOUT_POINTER_VIEWS || layout == PJ_LAYOUT_SPANS) {
    (RowSet::first(request.count) - valid).for_each([&](int i) {
      spans.starts[i] = empty_text();
      spans.sizes[i] = 0;
    });
  }
  if (has_unchecked) second_pass(request, valid, spans, unsafe_to_read);
}

}  // namespace pj
