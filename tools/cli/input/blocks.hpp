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
  // Where a table's records begin to have escapes, if its first rows did not show them.
  size_t escapes_from = SIZE_MAX;
  std::vector<Extent> json_values;
  std::optional<StreamFault> fault;  // which follows the text, and ends the input

  [[nodiscard]] std::string_view text() const { return {buffer.data(), size}; }
};

class BlockReader {
 public:
  static constexpr size_t usual_block_bytes = size_t{256} << 10;

  BlockReader(Source& text, const Layout& layout, const InputSettings& settings,
              size_t block_bytes = usual_block_bytes);

  // Reads once, or until it has a whole record. False after the last block.
  bool next(Block& block);

 private:
  size_t find_boundary(std::span<char>& text, size_t from);
  size_t find_table_boundary(std::span<char>& text, size_t from);

  Source& text_;
  const Layout& layout_;
  const InputSettings& settings_;
  size_t block_bytes_;
  CsvSyntax syntax_;
  CsvCutter csv_;
  bool must_cut_anew_ = false;
  size_t escapes_from_ = SIZE_MAX;
  JsonSplitter json_;
  std::string rest_;  // of the last read, after its last whole record
  bool has_ended_ = false;
};

}  // namespace pj::cli
