#include "tools/cli/arrow/parquet/runs.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace pj::cli::columnar {
namespace {

constexpr size_t group = 8;
constexpr unsigned widest = 32;

uint32_t bits_at(const uint8_t* packed, size_t bit, unsigned width) {
  return (load<uint64_t>(packed + bit / 8) >> bit % 8) & ((uint64_t{1} << width) - 1);
}

template <unsigned Width>
void unpack(const uint8_t* __restrict packed, size_t groups, uint32_t* __restrict values) {
  for (; groups > 0; groups--, packed += Width, values += group) {
#pragma GCC unroll 8
    for (size_t i = 0; i < group; i++) values[i] = bits_at(packed, i * Width, Width);
  }
}

constexpr auto unpackers = []<unsigned... Width>(std::integer_sequence<unsigned, Width...>) {
  return std::array{&unpack<Width>...};
}(std::make_integer_sequence<unsigned, widest + 1>());

void append_varint(size_t value, std::string& out) {
  for (; value >= 128; value >>= 7) out += static_cast<char>(value | 128);
  out += static_cast<char>(value);
}

void append_repeats(uint16_t value, size_t count, unsigned width, std::string& out) {
  append_varint(count << 1, out);
  out.append(reinterpret_cast<const char*>(&value), (width + 7) / 8);
}

void pack(const uint16_t* values, unsigned width, char* out) {
  std::array<uint64_t, 2> halves{};
  for (size_t i = 0; i < group / 2; i++) {
    halves[0] |= uint64_t{values[i]} << i * width;
    halves[1] |= uint64_t{values[group / 2 + i]} << i * width;
  }
  const auto bits = halves[0] | __uint128_t{halves[1]} << group / 2 * width;
  std::memcpy(out, &bits, sizeof bits);
}

// The last group is filled with zeros.
void append_packed(std::span<const uint16_t> values, unsigned width, std::string& out) {
  if (values.empty()) return;
  const size_t groups = (values.size() + group - 1) / group;
  append_varint(groups << 1 | 1, out);
  const size_t start = out.size();
  out.resize(start + groups * width + sizeof(__uint128_t));
  char* at = &out[start];
  for (; values.size() > group; values = values.subspan(group), at += width)
    pack(values.data(), width, at);
  std::array<uint16_t, group> last{};
  std::ranges::copy(values, last.begin());
  pack(last.data(), width, at);
  out.resize(start + groups * width);
}

}  // namespace

RunDecoder::RunDecoder(Bytes bytes, unsigned width) : rest_(bytes), width_(width) {
  require(width <= widest);
}

size_t RunDecoder::left_in_run() {
  if (place_ < length_) return length_ - place_;
  const uint64_t header = take_varint(rest_);
  place_ = 0;
  length_ = header >> 1;
  if ((header & 1) != 0) {
    // Some writers leave out the end of the last group.
    const Bytes packed = take_bytes(rest_, std::min(length_ * width_, rest_.size()));
    const bool is_whole = packed.size() == length_ * width_;
    length_ = is_whole ? length_ * group : packed.size() * 8 / width_;
    packed_ = packed.data();
  } else {
    packed_ = nullptr;
    repeated_ = take_integer(rest_, (width_ + 7) / 8);
    require(std::cmp_less_equal(std::bit_width(repeated_), width_));
  }
  require(length_ > 0);
  return length_;
}

uint32_t RunDecoder::packed_at(size_t place) const {
  return bits_at(packed_, place * width_, width_);
}

void RunDecoder::read(std::span<uint32_t> values) {
  while (!values.empty()) {
    const size_t count = std::min(values.size(), left_in_run());
    const size_t end = place_ + count;
    uint32_t* out = values.data();
    if (packed_ == nullptr) {
      std::fill_n(out, count, repeated_);
    } else {
      size_t place = place_;
      while (place < end && place % group != 0) *out++ = packed_at(place++);
      const size_t groups = (end - place) / group;
      if (groups > 0) unpackers[width_](packed_ + place / group * width_, groups, out);
      for (size_t i = groups * group; place + i < end; i++) out[i] = packed_at(place + i);
    }
    place_ = end;
    values = values.subspan(count);
  }
}

void RunDecoder::skip(size_t count) {
  while (count > 0) {
    const size_t skipped = std::min(count, left_in_run());
    place_ += skipped;
    count -= skipped;
  }
}

bool RunDecoder::skip_repeats(uint32_t value, size_t count) {
  if (left_in_run() < count || packed_ != nullptr || repeated_ != value) return false;
  place_ += count;
  return true;
}

void append_runs(std::span<const uint16_t> values, unsigned width, std::string& out) {
  // A shorter run saves too little to interrupt the groups for.
  constexpr size_t least_repeats = 32;
  size_t written = 0;
  for (size_t start = 0; start + least_repeats <= values.size();) {
    const uint16_t* first = &values[start];
    if (std::memcmp(first, first + 1, group * sizeof *first) != 0) {
      start += group;
      continue;
    }
    size_t count = group;
    while (start + count < values.size() && first[count] == *first) count++;
    if (count < least_repeats) {
      start += count - count % group;
      continue;
    }
    append_packed(values.subspan(written, start - written), width, out);
    append_repeats(*first, count, width, out);
    written = start += count;
  }
  append_packed(values.subspan(written), width, out);
}

void append_runs_of_bits(const uint8_t* bits, size_t count, std::string& out) {
  const size_t whole = count / group;
  const unsigned last_mask = (1U << count % group) - 1;
  for (const uint8_t same : {0x00, 0xff}) {
    if (std::all_of(bits, bits + whole, [&](uint8_t byte) { return byte == same; }) &&
        (last_mask == 0 || ((bits[whole] ^ same) & last_mask) == 0))
      return append_repeats(same & 1, count, 1, out);
  }
  const size_t groups = (count + group - 1) / group;
  append_varint(groups << 1 | 1, out);
  out.append(reinterpret_cast<const char*>(bits), groups);
}

}  // namespace pj::cli::columnar
