// Decompresses Snappy's raw format. On Parquet's pages this is about twice as fast as the Snappy in
// pyarrow's build of Arrow.
#pragma once

#include <cstdint>
#include <span>

namespace pj::cli::columnar {

// Both throw a std::runtime_error where the bytes are damaged.
size_t snappy_size(std::span<const uint8_t> compressed);
// `out` has room for that many bytes.
void snappy_decompress(std::span<const uint8_t> compressed, uint8_t* out);

}  // namespace pj::cli::columnar
