#include "tools/cli/arrow/parquet/snappy.hpp"

#include <array>

#include "tools/cli/arrow/parquet/bytes.hpp"

namespace pj::cli::columnar {
namespace {

// An element is a literal, or a copy of earlier output. The two lowest bits of its tag say which.
enum Kind : uint8_t { Literal, NearCopy, Copy, FarCopy };

constexpr size_t move_bytes = 16;

// What a tag says of a short element. The two bytes after it hold the rest of a copy's offset.
struct Tag {
  uint8_t length;
  uint8_t least_offset;  // at which the bytes can be moved at once
  uint16_t offset;
  uint32_t offset_mask;
};

constexpr std::array<Tag, 256> tags = [] {
  std::array<Tag, 256> all{};
  for (unsigned tag = 0; tag < all.size(); tag++) {
    const auto length = static_cast<uint8_t>((tag & 3) == NearCopy ? (tag >> 2 & 7) + 4  //
                                                                   : (tag >> 2) + 1);
    all[tag] = {length, (tag & 3) == Literal ? uint8_t{0} : length, 0, 0};
    if ((tag & 3) == NearCopy) all[tag].offset = static_cast<uint16_t>(tag >> 5 << 8);
    if ((tag & 3) == NearCopy || (tag & 3) == Copy)
      all[tag].offset_mask = (1U << 8 * (tag & 3)) - 1;
  }
  return all;
}();

template <size_t Size>
void move(uint8_t* to, const uint8_t* from) {
  const auto bytes = load<std::array<uint8_t, Size>>(from);
  std::memcpy(to, bytes.data(), Size);
}

class Decompressor {
 public:
  Decompressor(Bytes compressed, uint8_t* out)
      : rest_(compressed), begin_(out), out_(out), end_(out + take_varint(rest_)) {}

  void run() {
    while (!rest_.empty()) {
      short_elements();
      any_element();
    }
    require(out_ == end_);
  }

 private:
  // Literals and copies alternate at random, so nothing here branches on the kind. It leaves at
  // least one byte of the input.
  void short_elements() {
    const uint8_t* in = rest_.data();
    const uint8_t* const in_end = in + rest_.size();
    const uint8_t* const begin = begin_;
    const uint8_t* const end = end_;
    uint8_t* out = out_;
    while (size_t(in_end - in) > 1 + move_bytes && size_t(end - out) >= move_bytes) {
      const size_t byte = *in;
      const Tag& tag = tags[byte];
      const size_t length = tag.length;
      const size_t offset = tag.offset | (load<uint16_t>(in + 1) & tag.offset_mask);
      if (length > move_bytes || offset < tag.least_offset || offset > size_t(out - begin)) break;
      const size_t kind = byte & 3;
      const size_t if_literal = static_cast<ptrdiff_t>(kind - 1) >> 2;
      const auto copied = reinterpret_cast<uintptr_t>(out - offset);
      const auto given = reinterpret_cast<uintptr_t>(in + 1);
      move<move_bytes>(out, reinterpret_cast<uint8_t*>(copied ^ ((copied ^ given) & if_literal)));
      out += length;
      in += 1 + kind + (((byte >> 2) + 1) & if_literal);
    }
    rest_ = {in, in_end};
    out_ = out;
  }

  void any_element() {
    const uint32_t byte = take_integer(rest_, 1);
    const uint32_t kind = byte & 3;
    size_t length = tags[byte].length;
    constexpr size_t longest_in_tag = 60;
    if (kind == Literal && length > longest_in_tag)
      length = size_t{take_integer(rest_, length - longest_in_tag)} + 1;
    const size_t room = end_ - out_;
    require(length <= room);
    if (kind == Literal) {
      std::memcpy(out_, take_bytes(rest_, length).data(), length);
    } else {
      const size_t offset = tags[byte].offset | take_integer(rest_, kind == FarCopy ? 4 : kind);
      require(offset > 0 && offset <= size_t(out_ - begin_));
      copy(out_, offset, length, room - length >= move_bytes);
    }
    out_ += length;
  }

  // A copy may overlap its source, which then repeats.
  static void copy(uint8_t* out, size_t offset, size_t length, bool may_overrun) {
    const uint8_t* from = out - offset;
    if (may_overrun && offset >= move_bytes) {
      for (size_t i = 0; i < length; i += move_bytes) move<move_bytes>(out + i, from + i);
    } else if (may_overrun && offset >= sizeof(uint32_t)) {
      for (size_t i = 0; i < length; i += 4) move<sizeof(uint32_t)>(out + i, from + i);
    } else {
      for (size_t i = 0; i < length; i++) out[i] = from[i];
    }
  }

  Bytes rest_;
  uint8_t* begin_;
  uint8_t* out_;
  uint8_t* end_;
};

}  // namespace

size_t snappy_size(Bytes compressed) {
  // Three bytes give 64 at most, so a damaged size cannot ask for much memory.
  constexpr size_t greatest_ratio = 22;
  const size_t size = take_varint(compressed);
  require(size <= greatest_ratio * compressed.size());
  return size;
}

void snappy_decompress(Bytes compressed, uint8_t* out) { Decompressor(compressed, out).run(); }

}  // namespace pj::cli::columnar
