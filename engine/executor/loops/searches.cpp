// What needs the places of a short needle in each text. A window of 64 places is tested at once for
// the needle's first and last bytes.
#include <bit>

#include "engine/executor/loops/copying.hpp"
#include "engine/executor/loops/loop_call.hpp"
#include "runtime/text/text.h"

namespace pj {
namespace {

template <bool is_one_byte>
class Finder {
 public:
  static constexpr int window = 64;

  explicit Finder(std::string_view needle)
      : size(std::ssize(needle)),
        first_(Block{} + static_cast<uint8_t>(needle.front())),
        last_(Block{} + static_cast<uint8_t>(needle.back())) {
    std::memcpy(&needle_, std::data(needle), needle.size());
  }

  // A bit for each place in the window at which the needle stands and fits.
  [[nodiscard]] PJ_ALWAYS_INLINE uint64_t matches(std::string_view text, int64_t at) const {
    const char* start = std::data(text) + at;
    const int64_t places = std::max<int64_t>(std::ssize(text) - at - size + 1, 0);
    uint64_t bits =
        low_bits(places) &
        bits_from<window / block_bytes>(start, [&](const char* block) PJ_ALWAYS_INLINE {
          if constexpr (is_one_byte)
            return peek<Block>(block) == first_;
          else
            return (peek<Block>(block) == first_) & (peek<Block>(block + size - 1) == last_);
        });
    for (uint64_t open = is_one_byte || size == 2 ? 0 : bits; open != 0; open &= open - 1) {
      const uint64_t same = bits_of(peek<Block>(start + std::countr_zero(open)) == needle_);
      bits &= ~(std::countr_one(same) < size ? open & -open : 0);
    }
    return bits;
  }

  // Calls `visit` with each match that does not overlap the one before, until it returns false.
  PJ_ALWAYS_INLINE void for_each(std::string_view text, const auto& visit) const {
    for (int64_t at = 0; at < std::ssize(text);) {
      int64_t next = at + window;
      for (uint64_t bits = matches(text, at); bits != 0;) {
        const int place = std::countr_zero(bits);
        if (!visit(at + place)) return;
        bits &= is_one_byte ? bits - 1 : ~low_bits(place + size);
        if (!is_one_byte) next = std::max(next, at + place + size);
      }
      at = next;
    }
  }

  int64_t size;

 private:
  Block first_;
  Block last_;
  Block needle_{};
};

void with_finder(const LoopCall& call, const auto& use) {
  const std::string_view needle = call.fixed_text(1);
  needle.size() == 1 ? use(Finder<true>(needle)) : use(Finder<false>(needle));
}

// The part at `place` from 1, or the empty text.
PJ_ALWAYS_INLINE inline std::string_view part_at(const auto& finder, std::string_view text,
                                                 int64_t place) {
  // Without a branch on the data, if all that counts is in the first window.
  constexpr int64_t few_parts = 16;
  if (finder.size == 1 && place > 0 && place <= few_parts) {
    const int64_t size = std::ssize(text);
    uint64_t ends = finder.matches(text, 0) | (size < 64 ? uint64_t{1} << size : 0);
    uint64_t starts = ends << 1 | 1;
    for (int64_t i = 1; i < place; i++) {
      starts &= starts - 1;
      ends &= ends - 1;
    }
    if (size < 64 || ends != 0) {
      const int64_t start = std::min<int64_t>(std::countr_zero(starts), size);
      return {std::data(text) + start,
              static_cast<size_t>(std::min<int64_t>(std::countr_zero(ends), size) - start)};
    }
  }
  int64_t start = 0;
  int64_t end = std::ssize(text);
  finder.for_each(text, [&](int64_t at) PJ_ALWAYS_INLINE {
    if (--place > 0) start = at + finder.size;
    if (place == 0) end = at;
    return place > 0;
  });
  return {std::data(text) + start, static_cast<size_t>(place > 1 ? 0 : end - start)};
}

}  // namespace

void split_texts(LoopCall& call) {
  with_finder(call, [&](const auto& finder) {
    call.for_each_row([finder, asked = call.fixed(2).as.integer, texts = call.texts(),
                       write = call.spans()](int row) PJ_ALWAYS_INLINE {
      const std::string_view text = texts.next(row);
      int64_t place = asked;
      if (asked < 0) {
        place += 2;
        for (int64_t at = 0; finder.size == 1 && at < std::ssize(text); at += finder.window)
          place += count_ones(finder.matches(text, at));
        if (finder.size > 1)
          finder.for_each(text, [&](int64_t) PJ_ALWAYS_INLINE {
            place++;
            return true;
          });
      }
      const std::string_view part = place > 0 ? part_at(finder, text, place) : text.substr(0, 0);
      return write(row, std::data(part), std::ssize(part));
    });
  });
}

void replace_in_texts(LoopCall& call) {
  const Texts texts = call.texts();
  const std::string_view given = call.fixed_text(2);
  const size_t bytes = bytes_in(texts, call.rows);
  char* room =
      call.make_room(given.size() + bytes + bytes / call.fixed_text(1).size() * given.size());
  if (room == nullptr) return;
  const std::string_view replacement(room, given.copy(room, given.size()));
  with_finder(call, [&](const auto& finder) {
    call.for_each_row(room + given.size(), [=, write = call.spans()](int row,
                                                                     char*& out) PJ_ALWAYS_INLINE {
      const std::string_view text = texts.next(row);
      const char* start = out;
      size_t copied = 0;
      finder.for_each(text, [&](int64_t at) PJ_ALWAYS_INLINE {
        out = copy_blocks(replacement, copy_blocks({std::data(text) + copied, at - copied}, out));
        copied = at + finder.size;
        return true;
      });
      if (copied == 0) return write(row, std::data(text), std::ssize(text));
      out = copy_blocks({std::data(text) + copied, text.size() - copied}, out);
      return write(row, start, out - start);
    });
  });
}

}  // namespace pj
