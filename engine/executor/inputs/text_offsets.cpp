#include "engine/executor/inputs/text_offsets.hpp"

#include "engine/base/cpu.hpp"

namespace pj {
namespace {

// The offsets that a kernel may be given. A page can be read whole or not at all, so its overread
// may leave the buffer as long as it stays in the buffer's pages.
struct SafeRange {
  SafeRange(const char* bytes, int64_t byte_count, Overread overread) {
    const auto start = reinterpret_cast<uintptr_t>(bytes);
    lowest = overread.before - static_cast<int64_t>(start % page_bytes);
    highest =
        byte_count + static_cast<int64_t>(-(start + byte_count) % page_bytes) - overread.after;
  }

  [[nodiscard]] bool holds(int64_t first, int64_t last) const {
    return first >= lowest && last <= highest;
  }
  [[nodiscard]] int64_t nearest(int64_t offset) const {
    return std::clamp(offset, lowest, highest);
  }

  int64_t lowest;
  int64_t highest;
};

template <typename Offset>
class Presenter {
 public:
  Presenter(const SpanRequest& request, TextOffsets& offsets, KernelInput& input)
      : request_(request),
        source_(static_cast<const char*>(request.column.values) + request.first * sizeof(Offset)),
        safe_(request.column.bytes, request.column.byte_count, request.overread),
        first_(load<Offset>(source_, row_at(0))),
        last_(load<Offset>(source_, row_at(request.count - 1) + 1)),
        offsets_(offsets),
        input_(input) {}

  // Returns the rows whose text the kernel will not see.
  RowSet present() {
    input_.values = offsets_.begins.data();
    input_.limits = request_.rows != nullptr ? offsets_.ends.data() : &offsets_.begins[1];
    if (first_ < 0 || last_ < first_ || last_ > request_.column.byte_count ||
        last_ - first_ >= longest_text) {
      return present_nothing();
    }
    const bool serves_as_it_is = sizeof(Offset) == sizeof(int32_t) && request_.rows == nullptr &&
                                 request_.count == request_.padded_count && last_ < longest_text &&
                                 first_ < last_ && safe_.holds(first_, last_);
    if (serves_as_it_is) {
      input_.bytes = request_.column.bytes;
      input_.values = source_;
      input_.limits = source_ + sizeof(Offset);
      return narrow<false>() ? RowSet() : present_nothing();
    }
    if (!(request_.rows != nullptr ? gather() : narrow<true>())) return present_nothing();
    input_.bytes = first_ < last_ ? request_.column.bytes + first_ : empty_text();
    const RowSet moved = first_ == last_ || safe_.holds(first_, last_) ? RowSet() : leave_edges();
    std::fill(&ends()[request_.count], &ends()[request_.padded_count], ends()[request_.count - 1]);
    std::fill(&offsets_.begins[request_.count], &offsets_.begins[request_.padded_count],
              ends()[request_.count - 1]);
    return moved;
  }

 private:
  using Unsigned = std::make_unsigned_t<Offset>;

  [[nodiscard]] int row_at(int i) const {
    return request_.rows != nullptr ? request_.rows->rows[i] : i;
  }
  [[nodiscard]] int32_t* ends() const {
    return request_.rows != nullptr ? offsets_.ends.data() : &offsets_.begins[1];
  }

  RowSet present_nothing() {
    offsets_.begins.fill(0);
    input_.bytes = empty_text();
    input_.values = input_.limits = offsets_.begins.data();
    return RowSet::first(request_.count);
  }

  // These two return whether the offsets ascend, so that all lie between the first and the last.
  template <bool copies>
  [[nodiscard]] bool narrow() const {
    offsets_.begins[0] = 0;
    return call_for(request_.cpu, [source = source_, count = request_.count,
                                   first = Unsigned(first_), out = ends()]() PJ_ALWAYS_INLINE {
      Unsigned all = 0;
#pragma GCC unroll 4
      for (int i = 0; i < count; i++) {
        const auto end = load<Unsigned>(source, i + 1);
        all |= end | (end - load<Unsigned>(source, i));
        if (copies) out[i] = static_cast<int32_t>(end - first);
      }
      return static_cast<Offset>(all) >= 0;
    });
  }

  [[nodiscard]] bool gather() const {
    const uint16_t* rows = request_.rows->rows.data();
    const auto first = static_cast<Unsigned>(first_);
    Unsigned previous = first;
    Unsigned all = 0;
    // The processor foresees nothing here. Where the rows touch most cache lines, the same places
    // in the next chunk are fetched, and otherwise the rows' own texts.
    const int64_t span = last_ - first_;
    const int64_t ahead = span < request_.count * int64_t{line_bytes} ? span : 0;
    for (int i = 0, count = request_.count; i < count; i++) {
      const auto begin = load<Unsigned>(source_, rows[i]);
      prefetch(request_.column.bytes, begin + ahead);
      const auto end = load<Unsigned>(source_, rows[i] + 1);
      all |= begin | end | (begin - previous) | (end - begin);
      previous = end;
      offsets_.begins[i] = static_cast<int32_t>(begin - first);
      offsets_.ends[i] = static_cast<int32_t>(end - first);
    }
    constexpr int offset_lines = chunk_rows * sizeof(Offset) / line_bytes;
    for (int line = 0; 2 * request_.count >= offset_lines && line < offset_lines; line++) {
      prefetch(source_, int64_t{offset_lines + line} * line_bytes);
    }
    return static_cast<Offset>(all) >= 0;
  }

  RowSet leave_edges() {
    const int64_t origin = safe_.nearest(first_);
    input_.bytes =
        reinterpret_cast<const char*>(reinterpret_cast<uintptr_t>(request_.column.bytes) + origin);
    RowSet moved;
    for (int i = 0; i < request_.count; i++) {
      const int64_t begin = load<Offset>(source_, row_at(i));
      const int64_t end = load<Offset>(source_, row_at(i) + 1);
      if (begin < end && !safe_.holds(begin, end)) moved.add(i);
      offsets_.begins[i] = static_cast<int32_t>(safe_.nearest(begin) - origin);
      ends()[i] = static_cast<int32_t>(safe_.nearest(end) - origin);
    }
    return moved;
  }

  const SpanRequest& request_;
  const char* source_;
  SafeRange safe_;
  int64_t first_;
  int64_t last_;
  TextOffsets& offsets_;
  KernelInput& input_;
};

}  // namespace

void present_offsets(const SpanRequest& request, const RowSet& valid, TextOffsets& offsets,
                     KernelInput& input, RowSet& unsafe_to_read) {
  unsafe_to_read |= valid & (request.column.encoding.layout == PJ_LAYOUT_OFFSETS32
                                 ? Presenter<int32_t>(request, offsets, input).present()
                                 : Presenter<int64_t>(request, offsets, input).present());
}

bool present_adjacent_views(const SpanRequest& request, TextOffsets& offsets, KernelInput& input) {
  const pj_column& column = request.column;
  const char* views = static_cast<const char*>(column.values) + request.first * sizeof(pj_view);
  const auto place_of = [views](int row) { return load<uint64_t>(views, 2 * row + 1); };
  const auto size_of = [views](int row) { return load<uint64_t>(views, 2 * row) & UINT32_MAX; };
  // An Arrow view has its offset above the number of its buffer.
  const int shift = column.encoding.layout == PJ_LAYOUT_VIEWS ? 32 : 0;
  const auto is_followed = [=](int row) PJ_ALWAYS_INLINE {
    return place_of(row + 1) - place_of(row) == size_of(row) << shift;
  };
  const int last = request.count - 1;
  if (last == 0 || !is_followed(0) || !is_followed(last - 1)) return false;

  const bool are_adjacent =
      call_for(request.cpu, [=, out = offsets.begins.data()]() PJ_ALWAYS_INLINE {
        const uint64_t first = place_of(0);
        uint64_t gaps = 0;
        uint64_t sizes = 0;
        for (int i = 0; i < last; i++) {
          gaps |= place_of(i + 1) - place_of(i) - (size_of(i) << shift);
          sizes |= size_of(i) - (PJ_VIEW_INLINE_BYTES + 1);
          out[i + 1] = static_cast<int32_t>((place_of(i + 1) - first) >> shift);
        }
        return gaps == 0 && (sizes | (size_of(last) - (PJ_VIEW_INLINE_BYTES + 1))) <
                                static_cast<uint64_t>(longest_text / chunk_rows / 2);
      });
  if (!are_adjacent) return false;
  const auto size = static_cast<int32_t>(offsets.begins[last] + size_of(last));
  const auto view = load<pj_view>(views, 0);
  // Of pointers, only the texts themselves are known to be memory.
  std::string_view memory(view.place.pointer, size);
  int64_t offset = 0;
  if (shift != 0) {
    const int32_t buffer = view.place.arrow.buffer;
    offset = view.place.arrow.offset;
    if (buffer < 0 || buffer >= column.view_buffer_count || offset < 0) return false;
    const auto buffer_size = load<int64_t>(column.view_buffer_sizes, buffer);
    if (offset + size > buffer_size) return false;
    memory = {column.view_buffers[buffer], static_cast<size_t>(buffer_size)};
  }
  if (memory.data() == nullptr) return false;
  input.bytes = memory.data() + offset;
  offsets.begins[0] = 0;
  std::fill(&offsets.begins[request.count], &offsets.begins[request.padded_count + 1], size);
  input.values = offsets.begins.data();
  input.limits = &offsets.begins[1];
  const char* start = memory.data();
  return SafeRange(start, std::ssize(memory), request.overread).holds(offset, offset + size);
}

}  // namespace pj
