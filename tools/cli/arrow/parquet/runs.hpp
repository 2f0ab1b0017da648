// Parquet's encoding of small integers, for dictionary indices and for which rows are null. They
// come in runs: of one repeated value, or of groups of eight that are packed in `width` bits each.
#pragma once

#include <string>

#include "tools/cli/arrow/parquet/bytes.hpp"

namespace pj::cli::columnar {

class RunDecoder {
 public:
  RunDecoder() = default;
  // The bytes are in a page, with its padding.
  RunDecoder(Bytes bytes, unsigned width);

  void read(std::span<uint32_t> values);
  void skip(size_t count);
  // Skips that many if they are in one run of this value.
  bool skip_repeats(uint32_t value, size_t count);

 private:
  // How many values are left of the present run, which is never none.
  size_t left_in_run();
  [[nodiscard]] uint32_t packed_at(size_t place) const;

  Bytes rest_;
  unsigned width_ = 0;
  const uint8_t* packed_ = nullptr;  // or else the run is of `repeated_`
  uint32_t repeated_ = 0;
  size_t place_ = 0;
  size_t length_ = 0;
};

// `width` is from 1 to 16.
void append_runs(std::span<const uint16_t> values, unsigned width, std::string& out);
// The same for the first `count` bits of a bitmap.
void append_runs_of_bits(const uint8_t* bits, size_t count, std::string& out);

}  // namespace pj::cli::columnar
