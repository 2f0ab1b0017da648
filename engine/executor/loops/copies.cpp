// New texts, all in one piece of scratch memory.
#include <charconv>

#include "engine/executor/loops/copying.hpp"
#include "engine/executor/loops/loop_call.hpp"

namespace pj {
void change_case(LoopCall& call) {
  constexpr uint8_t letters = 26;
  const Texts texts = call.texts();
  char* room = call.make_room(bytes_in(texts, call.rows));
  if (room == nullptr) return;
  const Block first = call.node->op == Op::Lowercase ? Block{} + 'A' : Block{} + 'a';
  call.for_each_row(room, [=, write = call.spans()](int row, char*& out) PJ_ALWAYS_INLINE {
    const std::string_view text = texts.next(row);
    uint64_t beyond_ascii = 0;
    int64_t at = 0;
    do {
      const auto block = peek<Block>(std::data(text) + at);
      const Block changed = block ^ (Block(Block(block - first) < letters) & uint8_t{PJ_CASE_BIT});
      std::memcpy(out + at, &changed, sizeof changed);
      beyond_ascii |= bits_of(block) & low_bits(std::ssize(text) - at);
      at += block_bytes;
    } while (at < std::ssize(text));
    write(row, out, std::ssize(text));
    out += text.size();
    return beyond_ascii == 0;
  });
}

void join_texts(LoopCall& call) {
  std::vector<Texts> parts(call.node->arguments.size());
  size_t bytes = 0;
  for (size_t i = 0; i < parts.size(); i++) {
    parts[i] = Texts(call.argument(i).input);
    if (call.argument(i).fixed != nullptr) {
      const std::string_view fixed = call.fixed_text(i);
      char* copy = call.make_room(fixed.size());
      if (copy == nullptr) return;
      parts[i] = Texts(std::string_view(copy, fixed.copy(copy, fixed.size())));
    }
    bytes += bytes_in(parts[i], call.rows);
  }
  char* room = call.make_room(bytes);
  if (room == nullptr) return;
  call.for_each_row(
      room, [parts = std::span(parts), write = call.spans()](int row, char*& out) PJ_ALWAYS_INLINE {
        const char* start = out;
        for (const Texts& part : parts) out = copy_blocks(part[row], out);
        return write(row, start, out - start);
      });
}

void spell_integers(LoopCall& call) {
  constexpr size_t most_bytes = sizeof "-9223372036854775808";
  char* room = call.make_room(most_bytes * call.rows.count());
  if (room == nullptr) return;
  call.for_each_row(room, [numbers = Numbers<int64_t>(call.argument(0)), write = call.spans()](
                              int row, char*& out) PJ_ALWAYS_INLINE {
    const char* start = std::exchange(out, std::to_chars(out, out + most_bytes, numbers[row]).ptr);
    return write(row, start, out - start);
  });
}

}  // namespace pj
