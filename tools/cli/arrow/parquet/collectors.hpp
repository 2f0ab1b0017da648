// Turns the values in a column's pages into the buffers of an Arrow array.
#pragma once

#include <parquet/schema.h>

#include "tools/cli/arrow/arrays.hpp"
#include "tools/cli/arrow/parquet/bytes.hpp"

namespace pj::cli::columnar {

// Some of the next `among` values of a page, which has none for its null rows.
struct Picks {
  size_t among;
  std::span<const uint32_t> places;  // ascending; without any, all are picked
  uint32_t first = 0;                // the place of the next value

  [[nodiscard]] size_t count() const { return places.empty() ? among : places.size(); }
};

class Collector {
 public:
  virtual ~Collector() = default;

  // The page stays where it is, and is aligned.
  virtual void set_dictionary(Bytes page, size_t count) = 0;

  // Begins an array. The bytes of its texts are a guess.
  virtual void begin(size_t rows, size_t text_bytes) = 0;
  virtual void add_entries(std::span<const uint32_t> indices) = 0;
  // These two move on in the page.
  virtual void add_plain(Bytes& page, const Picks& picks) = 0;
  virtual void skip_plain(Bytes& page, size_t count) = 0;
  // Gives it all but its validity, and moves the values apart to the rows that are not null.
  virtual void finish(arrow::ArrayData& array) = 0;
};

// Whether Parquet stores the column's values with the bytes that this type has in memory.
bool has_same_bytes(const arrow::DataType& type, const parquet::ColumnDescriptor& column);

// The type in which a column that Arrow reads as `own` can be collected, or else null.
Type collected_type(const Type& own, const parquet::ColumnDescriptor& column);
std::unique_ptr<Collector> make_collector(const Type& collected,
                                          const parquet::ColumnDescriptor& column);

}  // namespace pj::cli::columnar
