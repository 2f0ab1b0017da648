// Each layout has a branch-free loop over all the rows, which the compiler vectorises and which
// marks the doubtful rows with a negative size. Those few are then looked at one by one.
#include "engine/execution/text_spans.hpp"

#include "engine/execution/wide.hpp"

namespace pj {
namespace {

constexpr int32_t doubtful = -1;

#define PJ_INLINE inline PJ_ALWAYS_INLINE

// Whether the reach of a text stays within the pages that the text itself touches.
PJ_INLINE bool stays_in_pages(uintptr_t start, uintptr_t size, Reach reach) {
  const bool fits_before = start % page_bytes >= static_cast<uintptr_t>(reach.before);
  const bool fits_after = (start + size - 1) % page_bytes + reach.after < page_bytes;
  return (static_cast<int>(fits_before) & static_cast<int>(fits_after) &
          static_cast<int>(size - 1 < longest_text)) != 0;
}

struct InOrder {
  PJ_INLINE int operator()(int i) const { return i; }
};

struct Listed {
  const uint16_t* rows;
  PJ_INLINE int operator()(int i) const { return rows[i]; }
};

// The loops return the bitwise or of the sizes.
PJ_INLINE int32_t from_spans(const SpanRequest& request, auto row_at,
                             const char** __restrict starts, int32_t* __restrict sizes) {
  const char* spans =
      static_cast<const char*>(request.column.values) + request.first * sizeof(pj_text);
  const Reach reach = request.reach;
  const auto nothing = reinterpret_cast<uintptr_t>(empty_text());
  int32_t all = 0;
  for (int i = 0, count = request.count; i < count; i++) {
    const auto start = load<uintptr_t>(spans, 2 * row_at(i));
    const auto size = load<uintptr_t>(spans, 2 * row_at(i) + 1);
    const int is_safe =
        static_cast<int>(size == 0) |
        (static_cast<int>(stays_in_pages(start, size, reach)) & static_cast<int>(start != 0));
    starts[i] = reinterpret_cast<const char*>(size == 0 ? nothing : start);
    sizes[i] = static_cast<int32_t>(size) | (is_safe - 1);
    all |= sizes[i];
  }
  return all;
}

// Arrow's views are taken to be in the buffer of the chunk's first long text, as most are.
template <bool holds_pointers>
PJ_INLINE int32_t from_views(const SpanRequest& request, auto row_at, int32_t buffer,
                             const char** __restrict starts, int32_t* __restrict sizes) {
  const pj_column& column = request.column;
  const char* views = static_cast<const char*>(column.values) + request.first * sizeof(pj_view);
  const Reach reach = request.reach;
  const bool has_buffer = !holds_pointers && buffer >= 0;
  const auto bytes = has_buffer ? reinterpret_cast<uintptr_t>(column.view_buffers[buffer]) : 0;
  const int64_t byte_count = has_buffer ? load<int64_t>(column.view_buffer_sizes, buffer) : 0;
  const auto highest = static_cast<int32_t>(std::min<int64_t>(byte_count, INT32_MAX) - reach.after);
  const auto in_place = reinterpret_cast<uintptr_t>(views) + offsetof(pj_view, prefix);
  int32_t all = 0;
  for (int i = 0, count = request.count; i < count; i++) {
    const int row = row_at(i);
    const auto head = load<uint64_t>(views, 2 * row);
    const auto place = load<uint64_t>(views, 2 * row + 1);
    const auto size = static_cast<uint32_t>(head);
    const auto offset = static_cast<int32_t>(place >> 32);
    int is_safe = 0;
    if constexpr (holds_pointers) {
      is_safe = static_cast<int>(stays_in_pages(place, size, reach)) & static_cast<int>(place != 0);
    } else {
      is_safe = static_cast<int>(static_cast<int32_t>(place) == buffer) &
                static_cast<int>(offset >= reach.before) & static_cast<int>(offset <= highest) &
                static_cast<int>(size <= static_cast<uint32_t>(highest) - offset) &
                static_cast<int>(size < longest_text);
    }
    const int is_inline = static_cast<int>(size <= PJ_VIEW_INLINE_BYTES);
    const uintptr_t inline_mask = -static_cast<uintptr_t>(is_inline);
    const uintptr_t outside = holds_pointers ? place : bytes + (place >> 32);
    starts[i] = reinterpret_cast<const char*>(((in_place + row * sizeof(pj_view)) & inline_mask) |
                                              (outside & ~inline_mask));
    sizes[i] = static_cast<int32_t>(size) | ((is_safe | is_inline) - 1);
    all |= sizes[i];
  }
  return all;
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

PJ_INLINE int32_t from_layout(const SpanRequest& request, auto row_at, TextSpans& spans) {
  const char** starts = spans.starts.data();
  int32_t* sizes = spans.sizes.data();
  switch (request.column.encoding.layout) {
    case PJ_LAYOUT_VIEWS:
      return from_views<false>(request, row_at, usual_buffer(request), starts, sizes);
    case PJ_LAYOUT_POINTER_VIEWS:
      return from_views<true>(request, row_at, 0, starts, sizes);
    default:
      return from_spans(request, row_at, starts, sizes);
  }
}

int32_t first_pass(const SpanRequest& request, TextSpans& spans) {
  if (request.rows != nullptr)
    return from_layout(request, Listed{request.rows->rows.data()}, spans);
  return with_wide_vectors([&]()
                               PJ_ALWAYS_INLINE { return from_layout(request, InOrder(), spans); });
}

// Text in place is read among its neighbours' views, so the first and last views are doubtful.
bool doubt_outer_views(const SpanRequest& request, TextSpans& spans) {
  constexpr int64_t view_bytes = sizeof(pj_view);
  const auto row_at = [&](int i) {
    return request.first + (request.rows != nullptr ? request.rows->rows[i] : i);
  };
  bool found = false;
  for (int i = 0; i < request.count && row_at(i) * view_bytes < request.reach.before; i++) {
    spans.sizes[i] = doubtful;
    found = true;
  }
  for (int i = request.count - 1;
       i >= 0 && (request.column.length - 1 - row_at(i)) * view_bytes < request.reach.after; i--) {
    spans.sizes[i] = doubtful;
    found = true;
  }
  return found;
}

// Short texts at an edge are copied to where their reach is safe, while there is room.
class Refuge {
 public:
  explicit Refuge(TextSpans& spans) : room_(spans.refuge) {}

  const char* take_in(pj_text text) {
    if (used_ + text.size + longest_reach > room_.size()) return nullptr;
    char* copy = &room_[used_];
    std::memcpy(copy, text.data, text.size);
    used_ += text.size;
    return copy;
  }

 private:
  decltype(TextSpans::refuge)& room_;
  size_t used_ = longest_reach;
};

// Whether the text of an Arrow view has its reach within the buffer that it names.
bool is_well_inside(const SpanRequest& request, int64_t row) {
  const pj_column& column = request.column;
  if (column.encoding.layout != PJ_LAYOUT_VIEWS) return false;
  const auto view = load<pj_view>(column.values, row);
  const int64_t offset = view.place.arrow.offset;
  return view.size > PJ_VIEW_INLINE_BYTES && view.size < longest_text &&
         offset >= request.reach.before &&
         offset + view.size + request.reach.after <=
             load<int64_t>(column.view_buffer_sizes, view.place.arrow.buffer);
}

void second_pass(const SpanRequest& request, const Bits& valid, TextSpans& spans, Bits& withheld) {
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
        withheld.add(i);
      } else {
        spans.starts[i] = start;
        spans.sizes[i] = static_cast<int32_t>(value.as.text.size);
      }
    }
  }
}

}  // namespace

const char* empty_text() {
  alignas(64) static constexpr std::array<char, size_t{2} * longest_reach> zeros{};
  return zeros.data() + longest_reach;
}

void find_spans(const SpanRequest& request, const Bits& valid, TextSpans& spans, Bits& withheld) {
  const pj_layout layout = request.column.encoding.layout;
  bool has_doubts = first_pass(request, spans) < 0;
  for (int i = request.count; i < request.padded_count; i++) {
    spans.starts[i] = empty_text();
    spans.sizes[i] = 0;
  }
  if (layout == PJ_LAYOUT_VIEWS || layout == PJ_LAYOUT_POINTER_VIEWS) {
    has_doubts |= doubt_outer_views(request, spans);
  }
  // Nothing shows whether a null row's pointer leads anywhere.
  if (layout == PJ_LAYOUT_POINTER_VIEWS || layout == PJ_LAYOUT_SPANS) {
    (Bits::first(request.count) - valid).for_each([&](int i) {
      spans.starts[i] = empty_text();
      spans.sizes[i] = 0;
    });
  }
  if (has_doubts) second_pass(request, valid, spans, withheld);
}

}  // namespace pj
