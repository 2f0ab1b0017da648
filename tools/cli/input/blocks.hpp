// Cuts an input into blocks of whole records, which threads can then take apart on their own.
#pragma once

#include <optional>
#include <vector>

#include "tools/cli/input/json_splitter.hpp"
#include "tools/cli/input/layout.hpp"

namespace pj::cli {

struct Block {
  static constexpr size_t spare_bytes = 16;  // that may be read after the text

  std::vector<char> buffer;
  size_t size = 0;
  std::vector<Extent> json_values;
  std::optional<StreamFault> fault;  // which follows the text, and ends the input

  [[nodiscard]] std::string_view text() const { return {buffer.data(), size}; }
};

class BlockReader {
 public:
  static constexpr size_t usual_block_bytes = size_t{256} << 10;

  BlockReader(Source& text, const Layout& layout, size_t record_bytes,
              size_t block_bytes = usual_block_bytes);

  // Reads once, or until it has a whole record. False after the last block.
  bool next(Block& block);

 private:
  size_t find_boundary(std::string_view text, size_t from);

  Source& text_;
  const Layout& layout_;
  size_t record_bytes_;
  size_t block_bytes_;
  CsvCutter csv_;
  JsonSplitter json_;
  std::string rest_;  // of the last read, after its last whole record
  bool has_ended_ = false;
};

}  // namespace pj::cli
