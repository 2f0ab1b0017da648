// Encodes one column of a row group apart from the others, so that any thread can do it.
#pragma once

#include <parquet/metadata.h>
#include <parquet/properties.h>
#include <parquet/statistics.h>

#include <optional>

#include "tools/cli/arrow/arrays.hpp"

namespace pj::cli::columnar {

// A chunk's pages, and what the footer says of them.
struct EncodedChunk {
  std::shared_ptr<arrow::Buffer> pages;
  int64_t values = 0;
  int64_t uncompressed_bytes = 0;
  int64_t dictionary_bytes = 0;  // of the first page, if that is a dictionary
  std::vector<parquet::PageEncodingStats> encodings;
  parquet::EncodedStatistics statistics;
};

const std::shared_ptr<parquet::WriterProperties>& writer_properties();

// For flat columns of numbers and texts, several times as fast as Arrow's writer. Else nothing.
std::optional<EncodedChunk> encode_flat(arrow::ArrayVector parts, const Type& type,
                                        const parquet::ColumnDescriptor& column);
// For any column, with a chunk for each of its leaves.
std::vector<EncodedChunk> encode_by_arrow(arrow::ArrayVector parts,
                                          const std::shared_ptr<arrow::Field>& field);

}  // namespace pj::cli::columnar
