// Reads the bytes of a page from front to back, and never beyond their end.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>

namespace pj::cli::columnar {

static_assert(std::endian::native == std::endian::little);

using Bytes = std::span<const uint8_t>;

// The bytes after a page that may be read, so that short values are moved whole.
constexpr size_t page_padding = 64;

inline void require(bool holds) {
  if (!holds) [[unlikely]]
    throw std::runtime_error("a page is damaged, or in an unusual encoding");
}

template <typename Value>
Value load(const uint8_t* at) {
  Value value;
  std::memcpy(&value, at, sizeof value);
  return value;
}

inline Bytes take_bytes(Bytes& rest, size_t count) {
  require(count <= rest.size());
  const Bytes taken = rest.first(count);
  rest = rest.subspan(count);
  return taken;
}

// Of up to four bytes.
inline uint32_t take_integer(Bytes& rest, size_t size) {
  uint32_t value = 0;
  const Bytes taken = take_bytes(rest, size);
  for (size_t i = 0; i < size; i++) value |= uint32_t{taken[i]} << 8 * i;
  return value;
}

// Those that follow their count.
inline Bytes take_counted(Bytes& rest) {
  return take_bytes(rest, load<uint32_t>(take_bytes(rest, sizeof(uint32_t)).data()));
}

// Seven bits to a byte, with the lowest first.
inline uint64_t take_varint(Bytes& rest) {
  uint64_t value = 0;
  for (int shift = 0;; shift += 7) {
    require(shift < 32);
    const uint64_t byte = take_integer(rest, 1);
    value |= (byte & 127) << shift;
    if (byte < 128) return value;
  }
}

}  // namespace pj::cli::columnar
