// Parts of texts by their place, and texts without their padding. Both stay where they are.
#include <algorithm>

#include "engine/executor/loops/ascii.hpp"
#include "engine/executor/loops/loop_call.hpp"

namespace pj {
namespace {

// The characters [first, last), counted from a text's start or, if `from_end`, from its end.
struct Cut {
  int64_t first;
  int64_t last;
  bool from_end;
};

constexpr int64_t far = 2 * longest_text;

PJ_ALWAYS_INLINE inline int64_t within_reach(int64_t count) { return std::clamp(count, -far, far); }

PJ_ALWAYS_INLINE inline bool is_near(int64_t count) {
  return count >= -longest_text && count <= longest_text;
}

// As pj_slice has it.
PJ_ALWAYS_INLINE inline Cut cut_of(int64_t kind, int64_t count, int64_t length) {
  if (kind == PJ_LEFT) return {-far, count, count < 0};
  if (kind == PJ_RIGHT) return {-count, far, count >= 0};
  const int64_t first = count < 0 ? count : count - 1;
  return {first + std::min<int64_t>(length, 0), first + std::max<int64_t>(length, 0), count < 0};
}

// A cut is right if the bytes that were counted to reach it are ASCII.
PJ_ALWAYS_INLINE inline bool take(std::string_view text, Cut cut, int row, SpanWriter write) {
  const int64_t size = std::ssize(text);
  const int64_t origin = cut.from_end ? size : 0;
  const int64_t first = std::clamp<int64_t>(origin + cut.first, 0, size);
  const int64_t last = std::clamp<int64_t>(origin + cut.last, 0, size);
  write(row, std::data(text) + first, last - first);
  if (!cut.from_end) return is_ascii_part(std::data(text), cut.last < size ? last : first);
  const int64_t counted = cut.first > -size ? first : last;
  return is_ascii_part(std::data(text) + counted, size - counted);
}

// For every row in hand, where bytes are characters. The compiler makes vector code of it.
void take_from_ascii(const KernelInput& texts, int rows, Cut cut, Cpu cpu, TextSpans& spans) {
  const auto narrowed = [](int64_t place) {
    return static_cast<int32_t>(std::clamp(place, -longest_text, longest_text));
  };
  call_for(cpu, [texts, rows, first = narrowed(cut.first), last = narrowed(cut.last),
                 if_from_end = cut.from_end ? -1 : 0, &spans]() PJ_ALWAYS_INLINE {
    for (int row = 0; row < rows; row++) {
      const auto begin = load<int32_t>(texts.values, row);
      const int32_t size = load<int32_t>(texts.limits, row) - begin;
      const int32_t from = std::min(std::max((size & if_from_end) + first, 0), size);
      spans.starts[row] = texts.bytes + (begin + from);
      spans.sizes[row] = std::min(std::max((size & if_from_end) + last, 0), size) - from;
    }
  });
}

enum class Edge : uint8_t { Stays, Goes, Unknown };

std::array<Edge, 256> edges_for(const LoopCall& call) {
  std::array<Edge, 256> edges{};
  const bool has_list = call.node->arguments.size() > 1;
  const std::string_view stripped = has_list                    ? call.fixed_text(1)
                                    : call.node->op == Op::Trim ? " \t\n\v\f\r"
                                                                : " ";
  for (const uint8_t byte : stripped) edges[byte] = Edge::Goes;
  if (!has_list || std::ranges::count(edges.begin() + 0x80, edges.end(), Edge::Goes) > 0)
    std::fill(edges.begin() + 0x80, edges.end(), Edge::Unknown);
  return edges;
}

}  // namespace

void slice_texts(LoopCall& call) {
  const Node node = call.node;
  const bool has_length = node->arguments.size() > 2;
  const Numbers<int64_t> counts(call.argument(1));
  const Numbers<int64_t> lengths(call.argument(has_length ? 2 : 1));
  const auto cut_at = [=, kind = node->site.option, is_strict = node->op == Op::Substring](int row)
                          PJ_ALWAYS_INLINE {
                            if (is_strict)
                              return Cut{counts[row], counts[row] + lengths[row], false};
                            return cut_of(kind, within_reach(counts[row]),
                                          has_length ? within_reach(lengths[row]) : 2 * far);
                          };
  const Texts texts = call.texts();
  const SpanWriter write = call.spans();
  if (node->op == Op::Slice && (*node)[1]->is_fixed && node->arguments.back()->is_fixed &&
      is_near(counts[0])) {
    const Cut cut = cut_at(0);
    // Looking at all bytes pays only for short rows, of which most are asked for.
    const KernelInput& input = call.argument(0).input;
    if (input.row_bytes < line_bytes && 2 * call.rows.count() > call.count &&
        are_all_ascii(input, call.count, call.cpu))
      return take_from_ascii(input, call.count, cut, call.cpu, *write.spans);
    return call.for_each_row(
        [=](int row) PJ_ALWAYS_INLINE { return take(texts.next(row), cut, row, write); });
  }
  call.for_each_row([=, is_strict = node->op == Op::Substring](int row) PJ_ALWAYS_INLINE {
    const std::string_view text = texts.next(row);
    const Cut cut = cut_at(row);
    if (is_strict) {
      return cut.first >= 0 && cut.last >= cut.first && cut.last <= std::ssize(text) &&
             is_ascii_part(std::data(text), cut.last) &&
             write(row, std::data(text) + cut.first, cut.last - cut.first);
    }
    return is_near(counts[row]) && take(text, cut, row, write);
  });
}

void trim_texts(LoopCall& call) {
  const std::array<Edge, 256> edges = edges_for(call);
  call.for_each_row([&edges, ends = call.node->site.option, texts = call.texts(),
                     write = call.spans()](int row) PJ_ALWAYS_INLINE {
    std::string_view text = texts.next(row);
    Edge front = Edge::Stays;
    Edge back = Edge::Stays;
    while ((ends & PJ_AT_START) != 0 && !text.empty() &&
           (front = edges[static_cast<uint8_t>(text.front())]) == Edge::Goes)
      text.remove_prefix(1);
    while ((ends & PJ_AT_END) != 0 && !text.empty() &&
           (back = edges[static_cast<uint8_t>(text.back())]) == Edge::Goes)
      text.remove_suffix(1);
    return write(row, std::data(text), std::ssize(text)) && front != Edge::Unknown &&
           back != Edge::Unknown;
  });
}

}  // namespace pj
